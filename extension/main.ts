import { homedir } from 'node:os';
import * as vscode from 'vscode';
import { messageOf } from '../mcp-runtime/protocol/errors';
import type { Effect } from '../mcp-runtime/protocol/tabs';
import { connectLocally } from '../mcp-runtime/session/session';
import { Studio } from '../mcp-runtime/studio';
import { ChatPanels } from './chat-panels';
import { registerCommand } from './register-command';
import { registerServersView } from './servers-view';
import { SinglePanel } from './single-panel';

let studio: Studio | undefined;

function workspaceFolders(): string[] {
  return (vscode.workspace.workspaceFolders ?? [])
    .filter(({ uri }) => uri.scheme === 'file')
    .map(({ uri }) => uri.fsPath);
}

export function activate(context: vscode.ExtensionContext): void {
  try {
    studio = new Studio({
      root: context.extensionPath,
      env: process.env,
      workspace: () => workspaceFolders()[0] ?? homedir(),
      untrustedFolders: () => (vscode.workspace.isTrusted ? [] : workspaceFolders()),
      // Given as a Uri, the address would be decoded and encoded again, which breaks the query of an OAuth request.
      openUrl: async (url) => void (await vscode.env.openExternal(url as unknown as vscode.Uri)),
    });
  } catch (error) {
    // VS Code would show only "command not found".
    void vscode.window.showErrorMessage(`MCP Studio cannot start. ${messageOf(error)}`);
    throw error;
  }
  studio.goLive();
  const client = connectLocally(studio, { kind: 'desktop', attended: true });
  const onEffect = (effect: Effect): void => {
    if (effect.type === 'show-tab') void panels.open(effect.tab);
    else if (effect.type === 'settings') settings.open({ place: effect.place });
  };
  const shell = { extensionUri: context.extensionUri, onEffect };
  const panels = new ChatPanels(studio, client, shell);
  const settings = new SinglePanel(studio, 'settings', 'MCP Studio Settings', shell);
  context.subscriptions.push(
    panels,
    settings,
    registerCommand('openSettings', () => settings.open()),
    { dispose: () => client.close() },
    registerCommand('newChat', () => panels.openNew()),
    vscode.window.registerUriHandler({ handleUri: ({ path }) => void (path === '/chat' && panels.openNew()) }),
    ...registerServersView(client, panels, settings),
  );
}

export async function deactivate(): Promise<void> {
  await studio?.close();
}
