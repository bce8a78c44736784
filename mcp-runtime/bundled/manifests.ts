import { join } from 'node:path';
import type { Mcp } from '../install/installed';
import { checkManifest } from '../manifest/read-manifest';
import type { ManifestInput } from '../manifest/schema';
import { VERSION } from '../version';

interface Bundled extends Pick<ManifestInput, 'id' | 'name' | 'description' | 'permissions' | 'quick_commands'> {
  script: string;
  env?: Record<string, string>;
}

const BUNDLED: Bundled[] = [
  {
    id: 'dev.mcpwidget.fs',
    name: 'Filesystem',
    description: 'Lists, reads, writes, moves and finds files on this machine.',
    script: 'filesystem.js',
    env: {
      MCP_WIDGET_GIT_WORKSPACE: '${storage.dev.mcpwidget.git.active_workspace_path:-}',
      MCP_WIDGET_WORKSPACE: '${context.workspace}',
    },
    permissions: { filesystem: ['/'] },
    quick_commands: [
      { trigger: 'ls', description: 'List a folder', tool: 'list_dir', arg_key: 'path', args: { path: '.' } },
      {
        trigger: 'cat',
        description: 'Show a file',
        tool: 'read_file',
        arg_key: 'path',
        context_requirements: [{ key: 'path', label: 'File', required: true }],
      },
      {
        trigger: 'find',
        description: 'Find files by name',
        tool: 'search',
        arg_key: 'query',
        args: { path: '.' },
        context_requirements: [{ key: 'query', label: 'Name', required: true }],
      },
    ],
  },
];

/** The servers that come with Studio, by id. They are real MCP servers, built into `dist/`. */
export function bundledMcps(root: string): Map<string, Pick<Mcp, 'manifest' | 'folder'>> {
  const folder = join(root, 'dist');
  return new Map(
    BUNDLED.map(({ script, env, ...rest }) => {
      const mcp = { command: process.execPath, args: [script], env };
      return [
        rest.id,
        { folder, manifest: checkManifest({ manifest_version: 1, version: VERSION, ...rest, mcp }, rest.id) },
      ];
    }),
  );
}
