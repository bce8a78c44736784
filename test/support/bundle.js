import { basename, join } from 'node:path';
import { build } from 'esbuild';

const BANNER =
  "import { createRequire as __r } from 'node:module'; const require = __r(import.meta.url), __filename = import.meta.url;";

/** A script that imports the runtime, as one file that starts quickly. For scripts that are started many times. */
export async function bundle(box, entry) {
  const outfile = join(box.dir, `${basename(entry, '.js')}.mjs`);
  await build({
    entryPoints: [entry],
    outfile,
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'node',
    mainFields: ['module', 'main'],
    banner: { js: BANNER },
  });
  return outfile;
}
