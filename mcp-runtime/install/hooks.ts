import { createInterface } from 'node:readline';
import { StudioError } from '../protocol/errors';
import { serverEnvironment } from '../servers/environment';
import { ProcessTree } from '../servers/process-tree';
import type { Studio } from '../studio';

export interface Progress {
  signal: AbortSignal;
  log(line: string): void;
}

/** Runs one of a manifest's install hooks in `folder`, passing on its output line by line. */
export async function runHook(studio: Studio, shell: string, folder: string, progress: Progress): Promise<void> {
  const env = await serverEnvironment(studio);
  progress.signal.throwIfAborted();
  progress.log(`$ ${shell}`);
  const tree = new ProcessTree(shell, [], { cwd: folder, env, shell: true });
  tree.child.stdin.end();
  for (const input of [tree.child.stdout, tree.child.stderr]) {
    createInterface({ input }).on('line', (line) => progress.log(line));
  }
  const stop = (): void => void tree.end();
  progress.signal.addEventListener('abort', stop);
  const exit = await tree.exited;
  progress.signal.removeEventListener('abort', stop);
  await tree.end();
  progress.signal.throwIfAborted();
  if (!exit.ok)
    throw new StudioError('install_failed', `The install step "${shell}" ${exit.how}. Nothing was changed.`);
}
