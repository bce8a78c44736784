import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

const windows = process.platform === 'win32';

/** Runs a set-up step with its output on stderr, which keeps stdout for results. Throws when it fails. */
export function run(command, args, options = {}) {
  // On Windows npm and code are .cmd shims, which only a shell can start.
  const shell = windows && !command.endsWith('.exe');
  const words = shell ? [command, ...args].map((word) => `"${word}"`) : [command, ...args];
  const { status, error } = spawnSync(words[0], words.slice(1), {
    cwd: root,
    stdio: ['ignore', 2, 2],
    shell,
    ...options,
  });
  if (status !== 0) throw new Error(`${[command, ...args].join(' ')} failed: ${error?.message ?? `status ${status}`}`);
}

export function findOnPath(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const endings = windows ? ['.cmd', '.exe'] : [''];
  return names
    .flatMap((name) => folders.flatMap((folder) => endings.map((ending) => join(folder, name + ending))))
    .find((file) => existsSync(file));
}
