import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from './code-server.mjs';
import { run } from './run.mjs';

const PACKAGES = {
  claude: '@anthropic-ai/claude-code@2.1.352',
  gemini: '@google/gemini-cli@0.72.0',
  codex: '@openai/codex@0.177.3',
};

/** Gets the pinned `claude`, `gemini` or `codex` from npm. Returns the path of its program. */
export function ensureModelCli(command) {
  const spec = PACKAGES[command];
  const folder = join(cacheFolder, spec.split('/')[1].replace('@', '-'));
  const program = join(folder, 'node_modules', '.bin', command);
  const stamp = join(folder, 'complete');
  if (existsSync(stamp)) return program;

  console.error(`Installing ${spec} for the tests into ${folder}`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  // Install scripts stay off: Gemini's would compile terminal and keychain modules that no test uses.
  run('npm', ['install', '--ignore-scripts', '--loglevel=error', '--save-exact', spec], { cwd: folder });
  // Claude's only puts this platform's program in place.
  if (command === 'claude')
    run('npm', ['rebuild', '--ignore-scripts=false', '@anthropic-ai/claude-code'], { cwd: folder });
  writeFileSync(stamp, '');
  return program;
}
