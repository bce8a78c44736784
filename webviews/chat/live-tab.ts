import type { TabInfo } from '../../mcp-runtime/protocol/tabs';
import type { ToolResult } from '../../mcp-runtime/protocol/transcript';

/** What a turn's card can do in an open chat, and cannot among a schedule's past runs. */
export interface LiveTab {
  info(): TabInfo;
  /** Sends a widget's text to the agent. It is never a command. */
  prompt(text: string): Promise<void>;
  /** Runs a line that the person chose by a click. */
  send(line: string): Promise<void>;
  wholeResult(part: string): Promise<ToolResult | undefined>;
}
