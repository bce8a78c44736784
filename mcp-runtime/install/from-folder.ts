import { writeFile } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { manifestFileAt, readManifest } from '../manifest/read-manifest';
import { MANIFEST_FILE } from '../manifest/schema';
import { StudioError } from '../protocol/errors';
import { expandHome, homeOf } from '../state/home';
import type { Studio } from '../studio';
import type { Fetch } from './install';
import { LINK_FILE } from './installed';
import { requireTrust } from './trust';

export function localPath({ host }: Studio, typed: string): string {
  return resolve(host.workspace(), expandHome(typed, homeOf(host.env)));
}

/** Links a local folder, so that its author's edits show at once. */
export function fromFolder(studio: Studio, path: string): Fetch {
  return async (staged) => {
    const file = manifestFileAt(localPath(studio, path));
    requireTrust(studio, file);
    if (basename(file) !== MANIFEST_FILE) {
      throw new StudioError('invalid_input', `${file} is not a folder. Name the folder that holds ${MANIFEST_FILE}.`);
    }
    const manifest = readManifest(file);
    const linked = dirname(file);
    if (linked === studio.installed.home(manifest.id)) {
      throw new StudioError('invalid_input', `${manifest.id} is already installed in ${linked}.`);
    }
    await writeFile(join(staged, LINK_FILE), `${linked}\n`);
    return { manifest, linked };
  };
}
