import { registerAppTool } from '@modelcontextprotocol/ext-apps/server';
import type { McpServer } from '@modelcontextprotocol/server';
import type { SupabaseContext } from '@supabase/server';
import * as z from 'zod';
import { WIDGET_URI } from './widget';

/** Its client acts as the user, so row-level security applies to every query. */
export type User = Pick<SupabaseContext, 'supabase' | 'userClaims'>;

const SIGN_IN = 'Not signed in. Set the project and a user token with "/configure com.example.my-mcp".';

// A name becomes part of an address, where these characters would change its meaning.
const name = z.string().regex(/^[^/\\.,?#%()]+$/, 'must be a plain name');
const query = z.object({
  table: name.describe('A table or view in the public schema'),
  order_by: name.optional().describe('The column to sort by; without one, pages may overlap'),
  offset: z.int().min(0).default(0).describe('How many rows to skip'),
  limit: z.int().min(1).max(100).default(10).describe('How many rows to read'),
});
const page = z.object({ query, rows: z.array(z.record(z.string(), z.unknown())), more: z.boolean() });

export type Query = z.input<typeof query>;
export type Page = z.infer<typeof page>;

/** `user` is missing only on this machine, until a token is set. */
export function registerTools(server: McpServer, user: User | undefined): void {
  server.registerTool(
    'whoami',
    { description: 'Says which user is signed in.', inputSchema: z.object({}), annotations: { readOnlyHint: true } },
    () => {
      const claims = user?.userClaims;
      return { content: [{ type: 'text', text: claims ? `Signed in as ${claims.email || claims.id}.` : SIGN_IN }] };
    },
  );

  registerAppTool(
    server,
    'explore_table',
    {
      description: 'Shows a page of the rows of a table that the user may read.',
      inputSchema: query,
      outputSchema: page,
      annotations: { readOnlyHint: true },
      _meta: { ui: { resourceUri: WIDGET_URI } },
    },
    async (query) => {
      if (!user) throw new Error(SIGN_IN);
      const { table, order_by: column, offset, limit } = query;
      // One row past the page tells whether there is another, without counting the table.
      const request = user.supabase
        .from(table)
        .select()
        .range(offset, offset + limit);
      const { data, error } = await (column ? request.order(column) : request);
      if (error) throw new Error(`Could not read ${table}: ${error.message}`);
      const result: Page = { query, rows: data.slice(0, limit), more: data.length > limit };
      return { content: [{ type: 'text', text: JSON.stringify(result) }], structuredContent: result };
    },
  );
}
