import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { cacheFolder, ensureCodeServer } from './code-server.mjs';
import { run } from './run.mjs';

/** Installs packages that are too large, or want too new a Node, to be dependencies. Returns their node_modules. */
export function ensurePackages(...specs) {
  const folder = join(
    cacheFolder,
    specs
      .join('+')
      .replace(/[^\w.+-]+/g, '-')
      .slice(0, 200),
  );
  const stamp = join(folder, 'complete');
  if (!existsSync(stamp)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
    const env = { ...process.env, PATH: dirname(ensureCodeServer().node) + delimiter + process.env.PATH };
    run('npm', ['install', '--prefix', folder, '--ignore-scripts', '--save-exact', '--loglevel=error', ...specs], {
      cwd: folder,
      env,
    });
    writeFileSync(stamp, '');
  }
  return join(folder, 'node_modules');
}
