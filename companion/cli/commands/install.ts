import { fromFolder } from '../../../mcp-runtime/install/from-folder';
import { install as installMcp, uninstall as uninstallMcp } from '../../../mcp-runtime/install/install';
import { StudioError } from '../../../mcp-runtime/protocol/errors';
import { serverInfo } from '../../../mcp-runtime/servers/server-info';
import type { Invocation } from '../invocation';
import { stderr, stdout, warn } from '../terminal/output';

export async function install(invocation: Invocation, source?: string, path?: string): Promise<number> {
  const { studio, caller, options } = invocation;
  const given = source ?? path;
  if (!given || (source && path))
    throw new StudioError('invalid_input', 'Name one thing to install: a source, or --path <folder>.');
  invocation.answerQuestions();
  const log = (line: string): void => stderr.line(studio.secrets.maskText(line), 'dim');
  const mcp = await installMcp(studio, caller, fromFolder(studio, given), { log, warn });
  if (options.json) stdout.json(serverInfo(studio, mcp));
  else stdout.line(`installed ${mcp.id} (${mcp.manifest.version})`);
  return 0;
}

export async function uninstall({ studio, options }: Invocation, name: string): Promise<number> {
  const id = await uninstallMcp(studio, name);
  if (options.json) stdout.json({ id });
  else stdout.line(`uninstalled ${id}`);
  return 0;
}
