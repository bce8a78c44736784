import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { checkManifest } from '../manifest/read-manifest';
import { MANIFEST_FILE, type ManifestInput } from '../manifest/schema';
import { hashOf } from '../state/hash';
import type { Fetch } from './install';

/** `local.<name>`, the id of an MCP that came without one. */
export function localId(name: string): string {
  const plain = name.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  const segment = plain.replace(/[^a-z0-9_-]+/g, '-').replace(/^-+|-+$/g, '');
  return `local.${segment.slice(0, 100) || `mcp-${hashOf(name).slice(0, 6)}`}`;
}

/** Installs a manifest that Studio made, for a server that has none. */
export function fromManifest(made: ManifestInput, source: string): Fetch {
  return async (staged) => {
    const manifest = checkManifest(made, source);
    await writeFile(join(staged, MANIFEST_FILE), `${JSON.stringify(made, null, 2)}\n`);
    return { manifest, source };
  };
}
