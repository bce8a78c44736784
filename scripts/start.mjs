import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ensureDependencies } from './dependencies.mjs';
import { findOnPath, root, run } from './run.mjs';

// npm moves to the package's folder; paths in the arguments mean the one where the user was.
const cwd = process.env.INIT_CWD ?? process.cwd();
const given = process.argv.slice(2);
const code = given.length === 0 && findOnPath('code');

function openInVsCode() {
  const { name, version, publisher } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  try {
    run('npm', ['run', '--silent', 'package']);
    run(code, ['--install-extension', join(root, `${name}-${version}.vsix`), '--force']);
    run(code, [cwd]);
  } catch (error) {
    console.error(`${error.message}\nShowing Studio in a browser instead.`);
    return false;
  }
  try {
    run(code, ['--open-url', `vscode://${publisher}.${name}/chat`], { stdio: 'ignore' });
  } catch {
    // A remote window's `code` has no --open-url. The line below covers it.
  }
  console.error('MCP Studio is installed in VS Code. If no chat opens, run "MCP Studio: New Chat" there.');
  return true;
}

ensureDependencies();
if (!code || !openInVsCode()) {
  run(process.execPath, ['esbuild.mjs']);
  // In this process, so that signals and the exit status need no relaying.
  const cli = join(root, 'dist', 'cli.js');
  process.chdir(cwd);
  process.argv = [process.execPath, cli, ...(given.length > 0 ? given : ['serve'])];
  await import(pathToFileURL(cli));
}
