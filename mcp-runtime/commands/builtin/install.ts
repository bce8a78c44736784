import type { TurnContext } from '../../chat/turn-context';
import { fromFolder } from '../../install/from-folder';
import { install as installMcp, uninstall as uninstallMcp, type Fetch } from '../../install/install';
import { StudioError } from '../../protocol/errors';
import { NOT_ON_PHONES, suggestMcps, usageError, type Command } from '../command';
import { unquote } from '../words';

async function installFrom({ studio, caller, out }: TurnContext, fetch: Fetch, replaces?: string): Promise<void> {
  const { id, manifest } = await installMcp(studio, caller, fetch, { log: out.log, warn: out.warn, replaces });
  out.text(`installed ${id} (${manifest.version})`);
}

export const install: Command = {
  name: 'install',
  usage: '<folder>',
  summary: 'Install an MCP',
  clients: NOT_ON_PHONES,
  run(context, text) {
    const path = unquote(text.replace(/^--?path\s+/, ''));
    if (!path) throw usageError(install, 'Name what to install.');
    return installFrom(context, fromFolder(context.studio, path));
  },
};

export const update: Command = {
  name: 'update',
  usage: '<id>',
  summary: 'Fetch and build an MCP again',
  clients: NOT_ON_PHONES,
  suggest: (studio) => suggestMcps(studio),
  run(context, text) {
    if (!text) throw usageError(update, 'Name an MCP.');
    const { installed } = context.studio;
    const { id } = installed.find(unquote(text));
    const linked = installed.linkedFolder(id);
    if (!linked) throw new StudioError('invalid_input', `${id} has no source to update from.`);
    return installFrom(context, fromFolder(context.studio, linked), id);
  },
};

export const uninstall: Command = {
  name: 'uninstall',
  usage: '<id>',
  summary: 'Remove an MCP and its credentials',
  clients: NOT_ON_PHONES,
  suggest: (studio) => suggestMcps(studio).filter(({ detail = '' }) => !studio.installed.isBundled(detail)),
  async run({ studio, out }, text) {
    if (!text) throw usageError(uninstall, 'Name an MCP.');
    out.text(`uninstalled ${await uninstallMcp(studio, unquote(text))}`);
  },
};
