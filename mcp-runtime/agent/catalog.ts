import { callTool } from '../calls/call-tool';
import type { TurnContext } from '../chat/turn-context';
import { gatherListings, isToolEnabled } from '../servers/server-info';
import type { AgentTool } from './agent-tool';
import { ownTools } from './own-tools';
import { modelNames } from './tool-names';

/** Every enabled tool of every enabled MCP, under names that any provider accepts. */
export async function loadCatalog(context: TurnContext): Promise<AgentTool[]> {
  const { studio, caller, out } = context;
  const shortNames = studio.installed.shortNames();
  const listings = await gatherListings(studio, caller, studio.installed.enabled(), out.warn);
  const entries = listings.flatMap(({ mcp, listing }) =>
    listing.tools.filter(({ name }) => isToolEnabled(mcp, name)).map((tool) => ({ mcp, tool })),
  );
  const own = ownTools(
    context,
    listings.filter(({ listing }) => listing.hasResources).map(({ mcp }) => shortNames.get(mcp.id) ?? mcp.id),
  );
  const names = modelNames(
    entries.map(({ mcp, tool }) => ({ server: shortNames.get(mcp.id) ?? mcp.id, tool: tool.name })),
    own.map(({ name }) => name),
  );
  const tools = entries.map(({ mcp, tool }, index): AgentTool => ({
    name: names[index] ?? tool.name,
    ...studio.secrets.mask({ description: tool.description ?? tool.title ?? '', inputSchema: tool.inputSchema }),
    card: { server: mcp.id, serverName: mcp.manifest.name, tool: tool.name },
    // Looked up again, as it may have been disabled or edited since the turn began.
    run: (args, hooks) =>
      callTool(studio, caller, { mcp: studio.installed.get(mcp.id), tool: tool.name, args, ...hooks }),
  }));
  return [...tools, ...own];
}
