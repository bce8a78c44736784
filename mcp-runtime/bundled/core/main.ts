import type { CallToolResult } from '@modelcontextprotocol/sdk/types.js';
import * as z from 'zod';
import { serveTools, textResult } from '../serve-tools';

const answerSchema = z.object({
  visible: z.boolean().optional(),
  moved: z.boolean().optional(),
  message: z.string().optional(),
  error: z.string().optional(),
});

/** Uses only what the host bridge gives to every server. */
async function post(route: string, body: object = {}): Promise<z.infer<typeof answerSchema>> {
  const { MCP_WIDGET_HOST_PORT: port = '', MCP_WIDGET_HOST_TOKEN: token = '' } = process.env;
  const response = await fetch(`http://127.0.0.1:${port}${route}`, {
    method: 'POST',
    headers: { Authorization: `Bearer ${token}` },
    body: JSON.stringify(body),
  });
  const answer = answerSchema.parse(await response.json());
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

async function moveButton(to: { x: number; y: number }): Promise<CallToolResult> {
  const { moved, message = 'Moved the button.' } = await post('/fab/move', to);
  return { ...textResult(message), isError: !moved };
}

const PANEL_ACTIONS = { show: 'Shows', hide: 'Hides', toggle: 'Shows or hides' };
const annotations = { destructiveHint: false, openWorldHint: false };

await serveTools('studio-core', (server) => {
  for (const [action, verb] of Object.entries(PANEL_ACTIONS)) {
    server.registerTool(`panel_${action}`, { description: `${verb} MCP Studio's chat panel.`, annotations }, async () =>
      textResult((await post(`/panel/${action}`)).visible ? 'The panel is visible.' : 'The panel is not visible.'),
    );
  }
  const description = "Moves MCP Studio's floating button, in pixels from the screen's top left corner.";
  server.registerTool(
    'fab_move',
    { description, inputSchema: { x: z.number(), y: z.number() }, annotations },
    moveButton,
  );
});
