import '../controls/controls.css';
import '../controls/page.css';
import { render, type JSX } from 'preact';
import type { FormValues } from '../../mcp-runtime/protocol/questions';
import { Form } from '../controls/form';

async function pair({ name }: FormValues): Promise<void> {
  const response = await fetch('/pair', {
    method: 'POST',
    body: JSON.stringify({ code: location.hash.slice(1), name }),
  });
  const { token, error } = (await response.json()) as { token?: string; error?: string };
  if (!token) throw new Error(error);
  localStorage.setItem('token', token);
  location.replace('/');
}

function Pair(): JSX.Element {
  return (
    <main class="page">
      <h1>Pair with MCP Studio</h1>
      <Form
        fields={[{ key: 'name', type: 'text', label: 'Name of this device', required: true, default: 'My phone' }]}
        submitLabel="Pair"
        onSubmit={pair}
      />
    </main>
  );
}

render(<Pair />, document.getElementById('root') ?? document.body);
