import { createMcpHandler, McpServer } from '@modelcontextprotocol/server';
import manifest from '../widget.manifest.json';
import { registerTools, type User } from './tools';
import { registerWidget } from './widget';

/** Each request gets a server of its own, so no user ever gets another's client. */
export function serveMcp(request: Request, user: User | undefined): Promise<Response> {
  function createServer(): McpServer {
    const server = new McpServer({ name: 'my-mcp', title: manifest.name, version: manifest.version });
    registerTools(server, user);
    registerWidget(server);
    return server;
  }
  return createMcpHandler(createServer, { onerror: (error) => console.error(error.message) }).fetch(request);
}
