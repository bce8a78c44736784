import * as vscode from 'vscode';
import type { ShellMessage } from '../mcp-runtime/protocol/shell';
import type { View } from '../mcp-runtime/session/page';
import type { Studio } from '../mcp-runtime/studio';
import { StudioPanel, type PanelShell } from './studio-panel';

/** A view of which a window has at most one, such as Settings. */
export class SinglePanel implements vscode.Disposable {
  #open?: StudioPanel;
  readonly #serializer: vscode.Disposable;

  constructor(
    private readonly studio: Studio,
    private readonly view: View,
    private readonly title: string,
    private readonly shell: PanelShell,
  ) {
    this.#serializer = vscode.window.registerWebviewPanelSerializer(`mcpStudio.${view}`, {
      deserializeWebviewPanel: (panel) => Promise.resolve(void (this.#open ? panel.dispose() : this.#attach(panel))),
    });
  }

  open(message?: ShellMessage): void {
    this.#open?.panel.reveal();
    const options = { retainContextWhenHidden: true, enableFindWidget: true };
    const panel =
      this.#open ??
      this.#attach(
        vscode.window.createWebviewPanel(`mcpStudio.${this.view}`, this.title, vscode.ViewColumn.Active, options),
      );
    if (message) panel.tell(message);
  }

  dispose(): void {
    this.#serializer.dispose();
  }

  #attach(panel: vscode.WebviewPanel): StudioPanel {
    panel.onDidDispose(() => (this.#open = undefined));
    return (this.#open = new StudioPanel(this.studio, panel, { view: this.view, data: {}, ...this.shell }));
  }
}
