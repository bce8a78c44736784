import { callTool } from '../calls/call-tool';
import type { CardHooks } from '../chat/tool-card';
import type { TurnContext } from '../chat/turn-context';
import { StudioError } from '../protocol/errors';
import { resultText } from '../protocol/result-text';
import type { ToolPart, ToolResult } from '../protocol/transcript';
import { gatherListings, isToolEnabled } from '../servers/server-info';
import { pageOf, READ_RESULT } from './model-result';
import { modelNames } from './tool-names';

export interface AgentTool {
  /** As the model knows it. */
  name: string;
  description: string;
  inputSchema: Record<string, unknown>;
  /** As its card shows it. */
  card: Pick<ToolPart, 'server' | 'serverName' | 'tool'>;
  run(args: Record<string, unknown>, hooks: CardHooks): Promise<ToolResult>;
}

function readResultTool({ tab }: TurnContext): AgentTool {
  return {
    name: READ_RESULT,
    description: 'Reads on in a tool result that was cut.',
    inputSchema: {
      type: 'object',
      properties: { id: { type: 'string' }, offset: { type: 'integer' } },
      required: ['id', 'offset'],
    },
    card: { tool: READ_RESULT },
    run({ id, offset }) {
      if (typeof id !== 'string' || typeof offset !== 'number')
        throw new StudioError('invalid_input', 'Give id and offset.');
      return Promise.resolve({ content: [{ type: 'text', text: pageOf(resultText(tab.result(id)), id, offset) }] });
    },
  };
}

/** Every enabled tool of every enabled MCP, under names that any provider accepts. */
export async function loadCatalog(context: TurnContext): Promise<AgentTool[]> {
  const { studio, caller, out } = context;
  const shortNames = studio.installed.shortNames();
  const listings = await gatherListings(studio, caller, studio.installed.enabled(), out.warn);
  const entries = listings.flatMap(({ mcp, listing }) =>
    listing.tools.filter(({ name }) => isToolEnabled(mcp, name)).map((tool) => ({ mcp, tool })),
  );
  const own = [readResultTool(context)];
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
