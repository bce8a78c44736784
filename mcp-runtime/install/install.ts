import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Caller } from '../calls/caller';
import type { Manifest } from '../manifest/schema';
import { manifestWarnings } from '../manifest/warnings';
import { StudioError } from '../protocol/errors';
import { fileError } from '../state/file-error';
import { withLock } from '../state/lock';
import { makeFolderFor } from '../state/write-file';
import type { Studio } from '../studio';
import { askConsent } from './consent';
import { runHook, type Progress } from './hooks';
import type { Mcp } from './installed';
import { recordFile, records } from './record';

/** An MCP that has been fetched but has not run. */
export interface Fetched {
  manifest: Manifest;
  /** A linked folder, where hooks run in place of the staged one. */
  linked?: string;
  /** What `/update` fetches again. */
  source?: string;
}

/** Puts the contents of `mcps/<id>/` into the empty folder `staged`. */
export type Fetch = (staged: string, progress: Progress) => Promise<Fetched>;

export interface InstallOptions {
  log(line: string): void;
  warn(text: string): void;
  /** Set when updating: the id that the source must still have. */
  replaces?: string;
}

async function inStaging<T>(studio: Studio, work: (staging: string) => Promise<T>): Promise<T> {
  // Beside its final place, so that the rename cannot cross file systems.
  const prefix = studio.state.path('mcps', '.staging-');
  await makeFolderFor(prefix);
  const staging = await mkdtemp(prefix).catch((error: unknown) => {
    throw fileError('write', studio.state.path('mcps'), error);
  });
  try {
    return await work(staging);
  } finally {
    await rm(staging, { recursive: true, force: true, maxRetries: 3 });
  }
}

function sourceOf(studio: Studio, id: string): string | undefined {
  return studio.installed.linkedFolder(id) ?? records.read(recordFile(studio.state, id)).source;
}

async function moveIntoPlace(studio: Studio, staging: string, fetched: Fetched, consent: string[]): Promise<void> {
  const { id } = fetched.manifest;
  const home = studio.installed.home(id);
  const previous = join(staging, 'previous');
  await studio.pool.stop(id);
  await withLock(home, async () => {
    const replacing = existsSync(home);
    if (replacing) await rename(home, previous);
    try {
      await rename(join(staging, 'new'), home);
      await records.update(recordFile(studio.state, id), (record) => {
        Object.assign(record, { source: fetched.source, consent });
        record.installed_at ??= new Date().toISOString();
      });
    } catch (error) {
      await rm(home, { recursive: true, force: true });
      if (replacing) await rename(previous, home);
      throw fileError('write', home, error);
    }
  });
}

/** Fetches, validates, asks, runs the hooks, and only then changes the state folder. */
export async function install(studio: Studio, caller: Caller, fetch: Fetch, options: InstallOptions): Promise<Mcp> {
  const progress = { signal: caller.signal, log: (line: string) => options.log(line) };
  const id = await inStaging(studio, async (staging) => {
    const staged = join(staging, 'new');
    await mkdir(staged);
    const fetched = await fetch(staged, progress);
    const { manifest } = fetched;
    if (studio.installed.isBundled(manifest.id)) {
      throw new StudioError('invalid_input', `${manifest.id} is the id of a bundled MCP. Give this one its own.`);
    }
    if (options.replaces !== undefined && options.replaces !== manifest.id) {
      throw new StudioError(
        'install_failed',
        `The source of ${options.replaces} now holds ${manifest.id}. Install that instead.`,
      );
    }
    for (const warning of manifestWarnings(manifest)) options.warn(warning);

    // Consent carries over only from the same source: another one with the same id is another author.
    const oldSource = studio.installed.has(manifest.id) ? sourceOf(studio, manifest.id) : undefined;
    const sameSource = oldSource !== undefined && oldSource === (fetched.linked ?? fetched.source);
    if (oldSource !== undefined && !sameSource) {
      options.warn(`This replaces ${manifest.id} from ${oldSource}, and takes over its credentials and storage.`);
    }
    const agreed = sameSource ? records.read(recordFile(studio.state, manifest.id)).consent : undefined;
    const consent = await askConsent(studio, caller, manifest, agreed);

    for (const { shell } of manifest.install) await runHook(studio, shell, fetched.linked ?? staged, progress);
    caller.signal.throwIfAborted();
    await moveIntoPlace(studio, staging, fetched, consent);
    return manifest.id;
  });
  studio.events.emit('servers:changed', {});
  return studio.installed.get(id);
}

/** Removes an MCP with its credentials and approvals. Its stored values, and a linked folder, stay. */
export async function uninstall(studio: Studio, name: string): Promise<string> {
  const { id } = studio.installed.find(name);
  if (studio.installed.isBundled(id)) {
    throw new StudioError('invalid_input', `${id} is bundled with Studio, and cannot be uninstalled.`);
  }
  await studio.credentials.remove(id);
  await studio.pool.stop(id);
  const home = studio.installed.home(id);
  await inStaging(studio, (staging) => withLock(home, () => rename(home, join(staging, 'removed'))));
  const files = [recordFile(studio.state, id), studio.approvals.file(id), studio.pool.cacheFile(id)];
  await Promise.all(files.map((file) => rm(file, { force: true })));
  studio.events.emit('servers:changed', {});
  return id;
}
