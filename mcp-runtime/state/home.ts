import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

export function homeOf(env: NodeJS.ProcessEnv): string {
  return (process.platform === 'win32' ? env.USERPROFILE : env.HOME) || homedir();
}

export function expandHome(path: string, home: string): string {
  return /^~($|[\\/])/.test(path) ? join(home, path.slice(1)) : path;
}

export function stateRootOf(env: NodeJS.ProcessEnv): string {
  return resolve(expandHome(env.MCP_WIDGET_HOME || '~/.mcp-widget', homeOf(env)));
}
