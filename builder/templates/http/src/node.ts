import { serve } from '@hono/node-server';
import { createProtectedApp } from './protected-app';

const { HOST, PORT } = process.env;

try {
  const { fetch } = createProtectedApp(process.env);
  serve({ fetch, hostname: HOST || '127.0.0.1', port: Number(PORT || 3000) }, ({ address, port }) =>
    console.log(`Listening on http://${address}:${port}/mcp`),
  );
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
