import { homedir } from 'node:os';
import * as vscode from 'vscode';
import { messageOf } from '../mcp-runtime/protocol/errors';
import { connectLocally } from '../mcp-runtime/session/session';
import { Studio } from '../mcp-runtime/studio';
import { ChatPanels } from './chat-panels';
import { registerCommand } from './register-command';
import { registerServersView } from './servers-view';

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
  const panels = new ChatPanels(studio, client, context.extensionUri);
  context.subscriptions.push(
    panels,
    { dispose: () => client.close() },
    registerCommand('newChat', () => panels.openNew()),
    vscode.window.registerUriHandler({ handleUri: ({ path }) => void (path === '/chat' && panels.openNew()) }),
    ...registerServersView(client, panels),
  );
}

export async function deactivate(): Promise<void> {
  await studio?.close();
}
