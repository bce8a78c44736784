import type { Tools } from '../src/tools';

export type State = Record<string, unknown>;

export interface ToolResult {
  isError?: boolean;
  content?: { type: string; text?: string }[];
  structuredContent?: unknown;
}

/** What the widget needs from its host, whichever protocol that speaks. */
export interface Host {
  theme: 'light' | 'dark';
  /** The result of the call that showed the widget. Undefined while that call runs. */
  result: ToolResult | undefined;
  /** The host keeps it with the conversation. A sandboxed frame has no localStorage. */
  state: State;
  saveState: (state: State) => void;
  call: (name: string, args: Record<string, unknown>) => Promise<ToolResult>;
}

export function failure(text: string): ToolResult {
  return { isError: true, content: [{ type: 'text', text }] };
}

export function errorText(result: ToolResult | undefined): string | undefined {
  if (!result?.isError) return undefined;
  return result.content?.find(({ type }) => type === 'text')?.text ?? 'The tool failed.';
}

export async function callTool<Name extends keyof Tools>(
  host: Host,
  name: Name,
  args: Tools[Name]['input'],
): Promise<Tools[Name]['output']> {
  const result = await host.call(name, args);
  if (result.isError) throw new Error(errorText(result));
  // The server has checked it against the tool's output schema.
  return result.structuredContent as Tools[Name]['output'];
}
