import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { McpSettings } from '../../mcp-runtime/protocol/settings';
import { Button } from '../controls/button';
import { Notice } from '../controls/notice';
import { useAction } from '../controls/use-action';
import { shell } from '../shell/connect';
import { EditForm } from './edit-form';

const { client } = shell;

function Authorization({ server, authorized }: { server: string; authorized: boolean }): JSX.Element {
  const { busy, problem, run } = useAction();
  const [hint, setHint] = useState('');
  useEffect(() => client.on('notice', ({ text }) => setHint(text)), []);
  return (
    <>
      <div class="actions">
        <Button
          kind={authorized ? 'secondary' : 'primary'}
          onClick={() => run(() => client.request('mcp:authorize', { server }))}
        >
          Authorize in browser
        </Button>
        {authorized && <Button onClick={() => run(() => client.request('mcp:sign-out', { server }))}>Sign out</Button>}
        <span class="muted" role="status">
          {busy ? 'Waiting for the browser…' : authorized ? 'Authorized.' : 'Not authorized.'}
        </span>
      </div>
      {busy && hint && <Notice level="info" text={hint} />}
      {problem && <Notice level="error" text={problem} />}
    </>
  );
}

export function Credentials({ info: { id: server }, credentials, oauth, vault }: McpSettings): JSX.Element | null {
  if (credentials.length === 0 && !oauth && vault.level !== 'error') return null;
  return (
    <section class="stack group">
      <h3>Credentials</h3>
      {credentials.length > 0 && (
        <div class="narrow">
          <EditForm label="Credentials" onSave={(values) => client.request('mcp:configure', { server, values })}>
            {(input) => credentials.map(({ field, value }) => input(field.key, field, value))}
          </EditForm>
        </div>
      )}
      {oauth && <Authorization server={server} authorized={oauth.authorized} />}
      <Notice {...vault} />
    </section>
  );
}
