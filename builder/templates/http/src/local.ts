// The entry that MCP Studio runs. It asks for no token, so it serves this machine only. Never deploy it.
import { serve } from '@hono/node-server';
import {
  hostHeaderValidationResponse,
  localhostAllowedHostnames,
  originValidationResponse,
} from '@modelcontextprotocol/server';
import { createApp, type Gate } from './app';

const REQUESTS_PER_MINUTE = 6000;
const PROXY_HEADERS = ['forwarded', 'x-forwarded-for', 'x-forwarded-host', 'x-real-ip', 'via'];

const thisMachineOnly: Gate = (request) => {
  if (PROXY_HEADERS.some((name) => request.headers.has(name))) {
    return new Response('This is the local entry, which serves no proxy. Deploy "npm start".', { status: 403 });
  }
  const hosts = localhostAllowedHostnames();
  const developer = { token: '', clientId: 'local', scopes: [], extra: { subject: 'developer' } };
  return hostHeaderValidationResponse(request, hosts) ?? originValidationResponse(request, hosts) ?? developer;
};

const { fetch } = createApp(thisMachineOnly, REQUESTS_PER_MINUTE);
serve({ fetch, hostname: '127.0.0.1', port: Number(process.env.PORT || 3000) }, ({ address, port }) =>
  console.log(`Listening on http://${address}:${port}/mcp`),
);
