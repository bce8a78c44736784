import { MCPServer } from 'mcp-use';
import manifest from '../widget.manifest.json';

// mcp-use reports usage unless told not to. Set here, this covers the build and every way to start.
process.env.MCP_USE_ANONYMIZED_TELEMETRY ??= 'false';

export const server = new MCPServer({
  name: 'my-mcp',
  title: manifest.name,
  version: manifest.version,
  // Without this list, a page of any site could post to the server. Localhost is always allowed.
  allowedOrigins: [],
});
