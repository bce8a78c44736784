import type { LanguageModelV4ToolCall } from '@ai-sdk/provider';
import { addToolCard, runToolCard } from '../chat/tool-card';
import type { TurnContext } from '../chat/turn-context';
import { didYouMean } from '../commands/did-you-mean';
import { StudioError } from '../protocol/errors';
import { isRecord } from '../state/parse-json';
import type { AgentTool } from './agent-tool';
import { validName } from './tool-names';

function parseInput(input: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = input.trim() === '' ? {} : JSON.parse(input);
    return isRecord(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

async function runCall(
  { caller, out }: TurnContext,
  tools: AgentTool[],
  step: number,
  call: LanguageModelV4ToolCall,
): Promise<void> {
  const tool = tools.find(({ name }) => name === call.toolName);
  const args = parseInput(call.input);
  const model = { step, callId: call.toolCallId, name: validName(call.toolName), metadata: call.providerMetadata };
  const index = addToolCard(out, { ...(tool?.card ?? { tool: call.toolName }), args: args ?? {}, model });
  await runToolCard(out, index, caller.signal, (hooks) => {
    if (!tool) {
      const hint = didYouMean(
        call.toolName,
        tools.map(({ name }) => name),
      );
      throw new StudioError('not_found', `Unknown tool: there is none named ${call.toolName}.${hint}`);
    }
    if (!args) {
      throw new StudioError(
        'invalid_input',
        `The arguments are invalid JSON, or not an object, so nothing ran: ${call.input.slice(0, 200)}`,
      );
    }
    return tool.run(args, hooks);
  });
}

/** Runs one answer's calls side by side. A failure stays on its card, where the model reads it and goes on. */
export async function runCalls(
  context: TurnContext,
  tools: AgentTool[],
  step: number,
  calls: LanguageModelV4ToolCall[],
): Promise<void> {
  await Promise.allSettled(calls.map((call) => runCall(context, tools, step, call)));
  context.caller.signal.throwIfAborted();
}
