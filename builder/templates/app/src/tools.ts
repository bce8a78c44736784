import { registerAppTool } from '@modelcontextprotocol/ext-apps/server';
import type { McpServer } from '@modelcontextprotocol/server';
import * as z from 'zod';
import { showsWidget } from './widget';

const bill = z.object({
  total: z.number().positive().describe('The amount of the bill'),
  people: z.int().min(1).max(20).default(2).describe('How many people share it'),
});
const split = z.object({ total: z.number(), people: z.int(), each: z.number() });

/** What the widget may call. Its calls are checked against these types. */
export interface Tools {
  split_bill: { input: z.input<typeof bill>; output: z.infer<typeof split> };
}

export function registerTools(server: McpServer): void {
  registerAppTool(
    server,
    'split_bill',
    {
      description: 'Splits a bill evenly, rounding each share up to a cent.',
      inputSchema: bill,
      outputSchema: split,
      annotations: { readOnlyHint: true },
      _meta: {
        ...showsWidget,
        'openai/toolInvocation/invoking': 'Splitting the bill',
        'openai/toolInvocation/invoked': 'Split the bill',
      },
    },
    ({ total, people }) => {
      const each = Math.ceil(Math.round(total * 100) / people) / 100;
      // The text serves the model, and hosts that show no widgets.
      return {
        content: [{ type: 'text', text: `Each of ${people} pays ${each.toFixed(2)}.` }],
        structuredContent: { total, people, each },
      };
    },
  );
}
