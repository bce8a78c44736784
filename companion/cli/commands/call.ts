import { callToolUnmasked } from '../../../mcp-runtime/calls/call-tool';
import { resolveTarget } from '../../../mcp-runtime/calls/target';
import { parseArgs } from '../../../mcp-runtime/commands/words';
import { resultText } from '../../../mcp-runtime/protocol/result-text';
import type { Invocation } from '../invocation';
import { printError, stderr, stdout } from '../terminal/output';

export interface CallOptions {
  timeout?: number;
  project?: string;
}

export async function call(
  invocation: Invocation,
  target: string,
  words: string[],
  options: CallOptions,
): Promise<number> {
  const { studio } = invocation;
  invocation.answerQuestions();
  const project = options.project === undefined ? undefined : studio.projects.find(options.project).slug;
  const result = await callToolUnmasked(
    studio,
    { ...invocation.caller, project },
    {
      ...resolveTarget(studio.installed, target),
      ...parseArgs(words),
      timeoutSeconds: options.timeout,
      onProgress: ({ message }) => message && stderr.line(studio.secrets.maskText(message), 'dim'),
    },
  );
  if (invocation.options.json) stdout.json(result);
  else if (result.isError) printError(resultText(result) || 'The tool failed, and did not say why.');
  else stdout.line(resultText(result));
  return result.isError ? 1 : 0;
}
