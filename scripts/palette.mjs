// Writes the Command Palette entries of the slash commands into package.json. "npm run generate" runs it.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BUILT_IN } from '../mcp-runtime/commands/registry';
import { root } from './run.mjs';

const PREFIX = 'mcpStudio.slash.';

export function withSlashCommands(commands) {
  const slash = BUILT_IN.filter(({ clients }) => clients.includes('desktop')).map(({ name, summary }) => ({
    command: PREFIX + name,
    title: `${summary} (/${name})`,
    category: 'MCP Studio',
  }));
  return [...commands.filter(({ command }) => !command.startsWith(PREFIX)), ...slash];
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const file = join(root, 'package.json');
  const manifest = JSON.parse(readFileSync(file, 'utf8'));
  manifest.contributes.commands = withSlashCommands(manifest.contributes.commands);
  writeFileSync(file, `${JSON.stringify(manifest, null, 2)}\n`);
}
