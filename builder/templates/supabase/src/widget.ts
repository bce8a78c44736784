import { registerAppResource, RESOURCE_MIME_TYPE } from '@modelcontextprotocol/ext-apps/server';
import type { McpServer } from '@modelcontextprotocol/server';

/** The widget/ folder as one page. build.js fills it in. */
declare const WIDGET_HTML: string;

export const WIDGET_URI = 'ui://my-mcp/table-explorer.html';

export function registerWidget(server: McpServer): void {
  registerAppResource(server, 'table-explorer', WIDGET_URI, {}, () => ({
    contents: [{ uri: WIDGET_URI, mimeType: RESOURCE_MIME_TYPE, text: WIDGET_HTML }],
  }));
}
