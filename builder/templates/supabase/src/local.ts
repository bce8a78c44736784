// The entry that MCP Studio runs. Without a token it lists the tools, but gives them no database.
import { serve } from '@hono/node-server';
import {
  hostHeaderValidationResponse,
  localhostAllowedHostnames,
  originValidationResponse,
} from '@modelcontextprotocol/server';
import { usersOnly } from './auth';
import { serveMcp } from './server';

const { PORT, SUPABASE_URL, SUPABASE_PUBLISHABLE_KEY } = process.env;
const hosts = localhostAllowedHostnames();
const serveUser = SUPABASE_URL && SUPABASE_PUBLISHABLE_KEY && usersOnly(({ url }) => new URL('/mcp', url).href);

function fetch(request: Request): Response | Promise<Response> {
  const refusal = hostHeaderValidationResponse(request, hosts) ?? originValidationResponse(request, hosts);
  if (refusal) return refusal;
  return serveUser && request.headers.has('authorization') ? serveUser(request) : serveMcp(request, undefined);
}

serve({ fetch, hostname: '127.0.0.1', port: Number(PORT || 3000) }, ({ address, port }) =>
  console.log(`Listening on http://${address}:${port}/mcp`),
);
