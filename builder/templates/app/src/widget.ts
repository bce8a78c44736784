import { RESOURCE_MIME_TYPE } from '@modelcontextprotocol/ext-apps/server';
import type { McpServer } from '@modelcontextprotocol/server';

/** The widget/ folder as one page. build.js fills it in. */
declare const WIDGET_HTML: string;

const MCP_APP = 'ui://my-mcp/widget.html';
const CHATGPT_APP = 'ui://my-mcp/widget.chatgpt.html';

/** The domains that the widget may reach. Hosts block all others. */
const connectDomains: string[] = [];
const resourceDomains: string[] = [];

/** The `_meta` of a tool that shows the widget, and that the widget may call. */
export const showsWidget = {
  ui: { resourceUri: MCP_APP },
  'openai/outputTemplate': CHATGPT_APP,
  'openai/widgetAccessible': true,
};

export function registerWidget(server: McpServer): void {
  const _meta = {
    ui: { csp: { connectDomains, resourceDomains } },
    'openai/widgetCSP': { connect_domains: connectDomains, resource_domains: resourceDomains },
  };
  for (const [name, uri, mimeType] of [
    ['widget', MCP_APP, RESOURCE_MIME_TYPE],
    ['widget-chatgpt', CHATGPT_APP, 'text/html+skybridge'],
  ] as const) {
    server.registerResource(name, uri, { mimeType, _meta }, () => ({
      contents: [{ uri, mimeType, text: WIDGET_HTML, _meta }],
    }));
  }
}
