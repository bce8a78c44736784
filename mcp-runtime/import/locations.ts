import { basename, join, resolve } from 'node:path';
import { homeOf } from '../state/home';
import { DIALECTS, type Dialect } from './dialects';

export interface Location {
  file: string;
  /** Undefined where the path does not tell. */
  dialect?: Dialect;
  /** The folder that a project-level config belongs to. */
  project?: string;
}

const CLAUDE_DESKTOP_FILE = 'claude_desktop_config.json';
const CLAUDE_CODE_FILE = '.claude.json';
const CLINE_FILE = 'cline_mcp_settings.json';
const WINDSURF_FILE = 'mcp_config.json';

const BY_FILE_NAME = new Map<string, Dialect>([
  [CLAUDE_DESKTOP_FILE, DIALECTS.claudeDesktop],
  [CLAUDE_CODE_FILE, DIALECTS.claudeCode],
  [CLINE_FILE, DIALECTS.cline],
  [WINDSURF_FILE, DIALECTS.windsurf],
]);

const IN_PROJECT: [Dialect, ...string[]][] = [
  [DIALECTS.claudeCode, '.mcp.json'],
  [DIALECTS.cursor, '.cursor', 'mcp.json'],
  [DIALECTS.vscode, '.vscode', 'mcp.json'],
  [DIALECTS.zed, '.zed', 'settings.json'],
  [DIALECTS.codex, '.codex', 'config.toml'],
  [DIALECTS.gemini, '.gemini', 'settings.json'],
];

const VS_CODES = ['Code', 'Code - Insiders', 'VSCodium'];
const CLINE_STORAGE = ['User', 'globalStorage', 'saoudrizwan.claude-dev', 'settings', CLINE_FILE];

function appFolder(env: NodeJS.ProcessEnv, platform: NodeJS.Platform): string {
  const home = homeOf(env);
  if (platform === 'win32') return env.APPDATA || join(home, 'AppData', 'Roaming');
  if (platform === 'darwin') return join(home, 'Library', 'Application Support');
  return env.XDG_CONFIG_HOME || join(home, '.config');
}

export function userLocations(env: NodeJS.ProcessEnv, platform = process.platform): Location[] {
  const home = homeOf(env);
  const app = appFolder(env, platform);
  const at = (dialect: Dialect, ...segments: string[]): Location => ({ dialect, file: resolve(...segments) });
  const zed = platform === 'darwin' ? join(home, '.config', 'zed') : join(app, platform === 'win32' ? 'Zed' : 'zed');
  return [
    at(DIALECTS.claudeDesktop, app, 'Claude', CLAUDE_DESKTOP_FILE),
    at(DIALECTS.claudeCode, env.CLAUDE_CONFIG_DIR || home, CLAUDE_CODE_FILE),
    at(DIALECTS.cursor, home, '.cursor', 'mcp.json'),
    ...VS_CODES.map((editor) => at(DIALECTS.vscode, app, editor, 'User', 'mcp.json')),
    at(DIALECTS.windsurf, home, '.codeium', 'windsurf', WINDSURF_FILE),
    at(DIALECTS.cline, home, '.cline', 'data', 'settings', CLINE_FILE),
    ...[...VS_CODES, 'Cursor', 'Windsurf'].map((editor) => at(DIALECTS.cline, app, editor, ...CLINE_STORAGE)),
    at(DIALECTS.zed, zed, 'settings.json'),
    at(DIALECTS.codex, env.CODEX_HOME || join(home, '.codex'), 'config.toml'),
    at(DIALECTS.gemini, home, '.gemini', 'settings.json'),
  ];
}

/** Where the project is the home folder, some of its paths are the user-level ones, and are left out. */
export function projectLocations(env: NodeJS.ProcessEnv, project: string): Location[] {
  const userFiles = userLocations(env).map(({ file }) => file);
  return IN_PROJECT.map(([dialect, ...segments]) => ({ dialect, file: join(project, ...segments), project })).filter(
    ({ file }) => !userFiles.includes(file),
  );
}

/** What the path of a file that the user named says about it. */
export function locate(env: NodeJS.ProcessEnv, file: string): Location {
  const projects = [resolve(file, '..'), resolve(file, '..', '..')];
  const known = [...userLocations(env), ...projects.flatMap((project) => projectLocations(env, project))];
  return known.find((location) => location.file === file) ?? { file, dialect: BY_FILE_NAME.get(basename(file)) };
}
