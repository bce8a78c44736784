import type { App } from './app';
import { createProtectedApp } from './protected-app';

let app: App | undefined;

export default {
  // Workers pass their settings with each request. Deno and Bun keep them in process.env.
  async fetch(request: Request, bindings?: Record<string, unknown>): Promise<Response> {
    app ??= createProtectedApp(bindings?.MCP_URL ? bindings : typeof process === 'undefined' ? {} : process.env);
    return app.fetch(request);
  },
};
