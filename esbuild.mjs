import { rmSync } from 'node:fs';
import { build } from 'esbuild';
import { copyAddons } from './scripts/addons.mjs';

const shared = {
  absWorkingDir: import.meta.dirname,
  bundle: true,
  format: 'esm',
  // Dynamic imports become chunks, so that each command loads only what it uses.
  splitting: true,
  minify: true,
  legalComments: 'linked',
  logLevel: 'warning',
};

rmSync(new URL('dist', import.meta.url), { recursive: true, force: true });

await Promise.all([
  build({
    ...shared,
    entryPoints: {
      cli: 'companion/cli/main.ts',
      extension: 'extension/main.ts',
      filesystem: 'mcp-runtime/bundled/filesystem/main.ts',
      chrome: 'mcp-runtime/bundled/chrome/main.ts',
      core: 'mcp-runtime/bundled/core/main.ts',
      recorder: 'mcp-runtime/voice/recorder.ts',
    },
    outdir: 'dist',
    platform: 'node',
    target: 'node20',
    // jsonc-parser's CommonJS build hides its imports from a bundler.
    mainFields: ['module', 'main'],
    external: ['vscode'],
    // CommonJS dependencies still call require, and one reads __filename.
    banner: {
      js: "import { createRequire as __require } from 'node:module'; const require = __require(import.meta.url);",
    },
    define: { __filename: 'import.meta.url' },
  }),
  build({
    ...shared,
    entryPoints: {
      chat: 'webviews/chat/main.tsx',
      settings: 'webviews/settings/main.tsx',
      builder: 'webviews/builder/main.tsx',
      inspector: 'webviews/inspector/main.tsx',
      button: 'webviews/floating/button.tsx',
      pair: 'webviews/pair/main.tsx',
    },
    outdir: 'dist/webviews',
    target: 'es2022',
    loader: { '.ttf': 'file' },
  }),
  build({
    ...shared,
    // It is put into each widget's page as one plain script.
    entryPoints: { 'widget-page': 'webviews/widgets/page/main.ts' },
    outdir: 'dist/webviews',
    format: 'iife',
    splitting: false,
    target: 'es2022',
  }),
]);

copyAddons({ everyPlatform: process.argv.includes('--every-platform') });
