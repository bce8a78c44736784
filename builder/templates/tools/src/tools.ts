import type { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import * as z from 'zod';

/** Call it inside a tool, not at start-up: the server must list its tools before any key is set. */
function setting(name: string, label: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`The ${label} is not set. Run "/configure com.example.my-mcp", or set ${name}.`);
  return value;
}

export function registerTools(server: McpServer): void {
  server.registerTool(
    'greet',
    {
      description: 'Greets someone by name.',
      inputSchema: { name: z.string().min(1).describe('Who to greet') },
      annotations: { readOnlyHint: true },
    },
    ({ name }) => ({ content: [{ type: 'text', text: `${process.env.GREETING || 'Hello'}, ${name}!` }] }),
  );

  server.registerTool(
    'api_get',
    {
      description: 'Reads a path of the web API and returns the answer as text.',
      inputSchema: { path: z.string().describe('A path below the API address, such as /status') },
      annotations: { readOnlyHint: true, openWorldHint: true },
    },
    async ({ path }, { signal }) => {
      const key = setting('API_KEY', 'API key');
      const base = new URL(setting('API_URL', 'API address').replace(/\/*$/, '/'));
      const url = new URL(path.replace(/^\/+/, ''), base);
      // The path comes from a model, and must not send the key anywhere else.
      if (!url.href.startsWith(base.href)) throw new Error(`${path} is not below ${base.href}.`);

      const response = await fetch(url, { headers: { Authorization: `Bearer ${key}` }, signal }).catch(
        (cause: unknown) => {
          throw new Error(`Could not reach ${base.href}. Check the API address.`, { cause });
        },
      );
      const text = await response.text();
      if (!response.ok) throw new Error(`The API answered ${response.status}: ${text.slice(0, 500)}`);
      return { content: [{ type: 'text', text }] };
    },
  );
}
