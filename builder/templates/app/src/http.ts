import { serve } from '@hono/node-server';
import {
  createMcpHandler,
  hostHeaderValidationResponse,
  localhostAllowedHostnames,
  originValidationResponse,
} from '@modelcontextprotocol/server';
import { createServer } from './server';

const { PORT = '3000', PUBLIC_HOST } = process.env;
const hosts = [...localhostAllowedHostnames(), ...(PUBLIC_HOST ? [PUBLIC_HOST] : [])];
const mcp = createMcpHandler(createServer);

serve(
  {
    hostname: '127.0.0.1',
    port: Number(PORT),
    fetch: (request) =>
      hostHeaderValidationResponse(request, hosts) ?? originValidationResponse(request, hosts) ?? mcp.fetch(request),
  },
  ({ address, port }) => console.log(`Listening on http://${address}:${port}/mcp`),
);
