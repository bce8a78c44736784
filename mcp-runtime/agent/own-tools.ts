import * as z from 'zod';
import { listResources, readResource } from '../calls/resources';
import type { TurnContext } from '../chat/turn-context';
import { resultText } from '../protocol/result-text';
import { defineTool, type AgentTool } from './agent-tool';
import { pageOf, READ_RESULT } from './model-result';

function resourceTools({ studio, caller }: TurnContext, servers: string[]): AgentTool[] {
  const server = z.string().describe(`One of: ${servers.join(', ')}`);
  const list = defineTool(
    {
      name: 'list_resources',
      description: "Lists an MCP server's resources and resource templates.",
      input: { server },
    },
    async (args) => JSON.stringify(await listResources(studio, caller, studio.installed.get(args.server))),
  );
  const read = defineTool(
    { name: 'read_resource', description: 'Reads a resource of an MCP server.', input: { server, uri: z.string() } },
    async (args) => {
      const mcp = studio.installed.get(args.server);
      // Reading counts as a read-only tool, so the strict setting asks for it too.
      const asTool = {
        name: 'read_resource',
        inputSchema: { type: 'object' as const },
        annotations: { readOnlyHint: true },
      };
      await studio.approvals.check(caller, mcp, asTool, { uri: args.uri });
      return readResource(studio, caller, mcp, args.uri);
    },
  );
  return [list, read];
}

/** The tools that Studio adds to those of the MCPs. */
export function ownTools(context: TurnContext, serversWithResources: string[]): AgentTool[] {
  const readResult = defineTool(
    {
      name: READ_RESULT,
      description: 'Reads on in a tool result that was cut.',
      input: { id: z.string(), offset: z.number().min(0) },
    },
    ({ id, offset }) => pageOf(resultText(context.tab.result(id)), id, offset),
  );
  return [readResult, ...(serversWithResources.length > 0 ? resourceTools(context, serversWithResources) : [])];
}
