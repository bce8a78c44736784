import { callToolUnmasked } from '../../../mcp-runtime/calls/call-tool';
import { resolveTarget } from '../../../mcp-runtime/calls/target';
import { parseArgs } from '../../../mcp-runtime/commands/words';
import { resultText } from '../../../mcp-runtime/protocol/result-text';
import type { Invocation } from '../invocation';
import { printError, stderr, stdout, warn } from '../terminal/output';

export interface CallOptions {
  timeout?: number;
  project?: string;
  save?: string | true;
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
  const { mcp, tool } = resolveTarget(studio.installed, target);
  // In "--save path=.", the option has taken an argument for its name.
  const taken = typeof options.save === 'string' && /^\s*\{|^[^\s=]+=/.test(options.save) ? [options.save] : [];
  let sent: Record<string, unknown> = {};
  const result = await callToolUnmasked(
    studio,
    { ...invocation.caller, project },
    {
      mcp,
      tool,
      ...parseArgs([...words, ...taken]),
      onSend: (args) => (sent = args),
      timeoutSeconds: options.timeout,
      onProgress: ({ message }) => message && stderr.line(studio.secrets.maskText(message), 'dim'),
    },
  );
  if (invocation.options.json) stdout.json(result);
  else if (result.isError) printError(resultText(result) || 'The tool failed, and did not say why.');
  else stdout.line(resultText(result));
  if (options.save !== undefined) {
    const { saveCheck } = await import('../../../mcp-runtime/inspector/saved-checks');
    const name = options.save === true || taken.length > 0 ? undefined : options.save;
    const request = { type: 'tool', name: tool, arguments: sent } as const;
    const saved = await saveCheck(studio, mcp, { name, request, result, project });
    if (saved.warning) warn(saved.warning);
    stderr.line(`Saved as "${saved.name}". "mcp-studio check ${mcp.id}" replays it.`, 'dim');
  }
  return result.isError ? 1 : 0;
}
