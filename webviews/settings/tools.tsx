import type { JSX } from 'preact';
import type { McpSettings } from '../../mcp-runtime/protocol/settings';
import { Button } from '../controls/button';
import { Notice } from '../controls/notice';
import { useAction } from '../controls/use-action';
import { shell } from '../shell/connect';

const { client } = shell;

export function Tools({ info, tools, onChange }: McpSettings & { onChange: () => void }): JSX.Element {
  const { id: server } = info;
  const { busy, problem, run } = useAction();
  const act = (work: () => Promise<unknown>) => (): void => void run(work).then(onChange);
  return (
    <section class="stack group">
      <h3>Tools and approvals</h3>
      {!tools && (
        <div class="actions">
          <Button disabled={busy || !info.enabled} onClick={act(() => client.request('servers:start', { server }))}>
            Start and list its tools
          </Button>
        </div>
      )}
      {tools?.length === 0 && <p class="muted">It has no tools.</p>}
      <div>
        {tools?.map(({ name: tool, description, enabled, readOnly, always }) => (
          <div class="actions" key={tool}>
            <label class="choice grow" title={description}>
              <input
                type="checkbox"
                checked={enabled}
                onChange={act(() => client.request('mcp:enable', { server, tool, enabled: !enabled }))}
              />
              <span style={{ flex: 'none' }}>{tool}</span>
              <span class="muted one-line">{description}</span>
            </label>
            <span class="muted">{always ? 'always allowed' : readOnly ? 'read-only' : 'asks first'}</span>
            {always && (
              <Button kind="link" onClick={act(() => client.request('mcp:revoke', { server, tool }))}>
                Ask again
              </Button>
            )}
          </div>
        ))}
      </div>
      {problem && problem !== info.problem && <Notice level="error" text={problem} />}
    </section>
  );
}
