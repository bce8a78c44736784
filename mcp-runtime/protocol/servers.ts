import * as z from 'zod';

export const serverInfoSchema = z.object({
  id: z.string(),
  name: z.string(),
  version: z.string(),
  description: z.string().optional(),
  transport: z.enum(['stdio', 'http', 'sse']).optional(),
  bundled: z.boolean(),
  source: z.string(),
  enabled: z.boolean(),
  status: z.enum(['stopped', 'starting', 'running', 'failed', 'disabled', 'broken']),
  /** Why it is `failed` or `broken`. */
  problem: z.string().optional(),
});

export const toolInfoSchema = z.looseObject({
  server: z.string(),
  name: z.string(),
  description: z.string(),
  inputSchema: z.record(z.string(), z.unknown()),
  _meta: z.record(z.string(), z.unknown()).optional(),
  readOnly: z.boolean(),
  enabled: z.boolean(),
});

export type ServerInfo = z.infer<typeof serverInfoSchema>;
export type ToolInfo = z.infer<typeof toolInfoSchema>;
