import { McpServer } from '@modelcontextprotocol/server';
import manifest from '../widget.manifest.json';
import { registerTools } from './tools';
import { registerWidget } from './widget';

export function createServer(): McpServer {
  const server = new McpServer({ name: 'my-mcp', title: manifest.name, version: manifest.version });
  registerTools(server);
  registerWidget(server);
  return server;
}
