import { createMcpHandler, McpServer, type AuthInfo } from '@modelcontextprotocol/server';
import { Hono } from 'hono';
import { rateLimiter } from 'hono-rate-limiter';
import manifest from '../widget.manifest.json';
import { registerTools } from './tools';

interface Env {
  Variables: { auth: AuthInfo };
}
export type App = Hono<Env>;

/** Says who is calling, or gives the response that refuses them. */
export type Gate = (request: Request) => AuthInfo | Response | Promise<AuthInfo | Response>;

function createServer(): McpServer {
  const server = new McpServer({ name: 'my-mcp', title: manifest.name, version: manifest.version });
  registerTools(server);
  return server;
}

export function createApp(gate: Gate, requestsPerMinute: number): App {
  const mcp = createMcpHandler(createServer, { onerror: (error) => console.error(error.message) });
  return new Hono<Env>().all(
    '/mcp',
    async (c, next) => {
      const auth = await gate(c.req.raw);
      if (auth instanceof Response) return auth;
      c.set('auth', auth);
      return next();
    },
    rateLimiter<Env>({
      windowMs: 60_000,
      limit: requestsPerMinute,
      // Many users can share one client id, and one of them must not use up the others' allowance.
      keyGenerator: ({ var: { auth } }) => JSON.stringify([auth.clientId, auth.extra?.subject]),
    }),
    (c) => mcp.fetch(c.req.raw, { authInfo: c.var.auth }),
  );
}
