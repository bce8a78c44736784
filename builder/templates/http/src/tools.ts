import type { McpServer } from '@modelcontextprotocol/server';
import * as z from 'zod';

/** Each request gets a new server, so keep anything that must last in a database. */
export function registerTools(server: McpServer): void {
  server.registerTool(
    'whoami',
    {
      description: 'Says which user and client the access token belongs to.',
      inputSchema: z.object({}),
      annotations: { readOnlyHint: true },
    },
    (_, { http }) => {
      const auth = http?.authInfo;
      const caller = { user: auth?.extra?.subject, client: auth?.clientId, scopes: auth?.scopes };
      return { content: [{ type: 'text', text: JSON.stringify(caller) }] };
    },
  );

  server.registerTool(
    'current_time',
    {
      description: 'Gives the date and time in a time zone.',
      inputSchema: z.object({ time_zone: z.string().default('UTC').describe('An IANA name, such as Asia/Tokyo') }),
      annotations: { readOnlyHint: true },
    },
    ({ time_zone: timeZone }) => {
      const text = new Date().toLocaleString('en-GB', { timeZone, dateStyle: 'full', timeStyle: 'long' });
      return { content: [{ type: 'text', text }] };
    },
  );
}
