import * as z from 'zod';
import type { CardHooks } from '../chat/tool-card';
import type { ToolPart, ToolResult } from '../protocol/transcript';
import { checkShape } from '../state/check-shape';

export interface AgentTool {
  /** As the model knows it. */
  name: string;
  description: string;
  inputSchema: Record<string, unknown>;
  /** As its card shows it. */
  card: Pick<ToolPart, 'server' | 'serverName' | 'tool'>;
  run(args: Record<string, unknown>, hooks: CardHooks): Promise<ToolResult>;
}

/** A tool that Studio itself provides. Its arguments are checked before `run` gets them. */
export function defineTool<Shape extends z.ZodRawShape>(
  { name, description, input }: { name: string; description: string; input: Shape },
  run: (args: z.infer<z.ZodObject<Shape>>) => Promise<ToolResult | string> | string,
): AgentTool {
  const schema = z.object(input);
  return {
    name,
    description,
    inputSchema: { ...z.toJSONSchema(schema, { io: 'input' }), $schema: undefined },
    card: { tool: name },
    async run(args, hooks) {
      const checked = checkShape(schema, args, { source: `The arguments of ${name}`, code: 'invalid_input' });
      hooks.onSend(args);
      const result = await run(checked);
      return typeof result === 'string' ? { content: [{ type: 'text', text: result }] } : result;
    },
  };
}
