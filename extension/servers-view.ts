import * as vscode from 'vscode';
import type { StudioClient } from '../mcp-runtime/protocol/client';
import type { ChatPanels } from './chat-panels';
import { registerCommand } from './register-command';
import { ServersTree, type ServerNode, type ToolNode } from './servers-tree';

function registerLogs(client: StudioClient): vscode.Disposable[] {
  const channels = new Map<string, vscode.OutputChannel>();
  client.on('server:log', ({ server, line }) => channels.get(server)?.appendLine(line));
  const show = async ({ server: { id, name } }: ServerNode): Promise<void> => {
    const channel = channels.get(id) ?? vscode.window.createOutputChannel(`MCP Studio: ${name}`);
    channel.replace(await client.request('servers:log', { server: id }));
    channels.set(id, channel);
    channel.show(true);
  };
  return [registerCommand('server.showLog', show), { dispose: () => channels.forEach((channel) => channel.dispose()) }];
}

/** The Servers tree and the actions on its rows. */
export function registerServersView(client: StudioClient, panels: ChatPanels): vscode.Disposable[] {
  const tree = new ServersTree(client);
  return [
    tree,
    vscode.window.createTreeView('mcpStudio.servers', { treeDataProvider: tree, showCollapseAll: true }),
    registerCommand('server.start', ({ server }: ServerNode) => client.request('servers:start', { server: server.id })),
    registerCommand('server.stop', ({ server }: ServerNode) => client.request('servers:stop', { server: server.id })),
    registerCommand('tool.call', ({ tool }: ToolNode) =>
      panels.draft({ draft: `/call ${tool.server}.${tool.name} `, send: false }),
    ),
    ...registerLogs(client),
  ];
}
