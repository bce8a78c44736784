import type { Mcp } from '../install/installed';
import { StudioError } from '../protocol/errors';
import { homeOf } from '../state/home';
import { mapStrings, stringsIn } from '../state/map-strings';
import type { Studio } from '../studio';
import { interpolate, referencesIn, type Reference } from './interpolate';
import { storageText } from './storage-field';

export interface Scope {
  mcp: Mcp;
  project?: string;
  /** Values that the caller supplies, by reference name: `port`, or a fixed `context.now`. */
  given?: Record<string, string>;
}

/** A reference with no value, which its `:-` default may cover. */
class Unresolved extends Error {}

function storageValue(studio: Studio, { mcp, project }: Scope, path: string): string {
  const own = mcp.manifest.storage.some(({ key }) => key === path) || !path.includes('.');
  const ownerId = own
    ? mcp.id
    : studio.installed
        .ids()
        .filter((id) => path.startsWith(`${id}.`))
        .sort((a, b) => b.length - a.length)[0];
  if (ownerId === undefined) {
    throw new Unresolved(`the MCP ${path.slice(0, path.lastIndexOf('.'))} is not installed. Install it first`);
  }
  const owner = ownerId === mcp.id ? mcp : studio.installed.get(ownerId);
  const key = own ? path : path.slice(ownerId.length + 1);
  const field = owner.manifest.storage.find((candidate) => candidate.key === key);
  if (!field) {
    const other = key.includes('.') ? `, and ${path.slice(0, path.lastIndexOf('.'))} is not installed` : '';
    throw new Unresolved(`${ownerId} has no storage field ${key}${other}`);
  }
  if (field.secret && owner !== mcp) throw new Unresolved(`that field is secret, so only ${ownerId} may read it`);
  return storageText(studio.storage.value(owner, field, project));
}

function contextValue({ host }: Studio, key: string): string {
  if (key === 'now') return new Date().toISOString();
  if (key === 'home') return homeOf(host.env);
  if (key === 'workspace') return host.workspace();
  throw new Unresolved('context has only now, home and workspace');
}

async function lookUp(studio: Studio, scope: Scope, name: string): Promise<string> {
  const given = scope.given?.[name];
  if (given !== undefined) return given;
  const [kind, ...rest] = name.split('.');
  const path = rest.join('.');
  if (kind === 'storage') return storageValue(studio, scope, path);
  if (kind === 'context') return contextValue(studio, path);
  if (kind === 'secrets') return studio.credentials.lookUp(scope.mcp, rest.slice(0, -1).join('.'), rest.at(-1) ?? '');
  if (kind === 'port') throw new Unresolved('a port is given only to an http or sse server that has a command');
  const value = studio.host.env[path];
  if (typeof value !== 'string') throw new Unresolved(`the environment variable ${path} is not set`);
  return value;
}

/** Fills in every `${…}` in the strings of `template`. */
export async function resolveReferences<T>(studio: Studio, scope: Scope, template: T): Promise<T> {
  const values = new Map<string, string | Unresolved>();
  for (const { name } of stringsIn(template).flatMap(referencesIn)) {
    if (values.has(name)) continue;
    const value = await lookUp(studio, scope, name).catch((error: unknown) => {
      if (error instanceof Unresolved) return error;
      throw error;
    });
    values.set(name, value);
  }
  const valueOf = ({ name, fallback }: Reference): string => {
    const value = values.get(name) ?? '';
    if (typeof value === 'string') return value || (fallback ?? '');
    if (fallback !== undefined) return fallback;
    throw new StudioError('server_failed', `${scope.mcp.id} needs \${${name}}, but ${value.message}.`);
  };
  return mapStrings(template, (text) => interpolate(text, valueOf));
}
