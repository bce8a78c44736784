import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

export function isPath(command: string): boolean {
  return /[\\/]/.test(command);
}

/** The file that `command` names, as a shell with this environment would find it from `cwd`. */
export function findCommand(command: string, cwd: string, env: NodeJS.ProcessEnv): string | undefined {
  const folders = isPath(command) ? [cwd] : (env.PATH ?? '').split(delimiter).filter(Boolean);
  // On Windows the bare name comes last: beside npx.cmd lies npx, a script for Git Bash.
  const endings = process.platform === 'win32' ? [...(env.PATHEXT ?? '.EXE;.CMD;.BAT;.COM').split(';'), ''] : [''];
  return folders.flatMap((folder) => endings.map((ending) => resolve(cwd, folder, command + ending))).find(isProgram);
}
