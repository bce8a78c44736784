import { useState, useTransition, type ReactNode } from 'react';
import type { Tools } from '../src/tools';
import { callTool, errorText, type Host } from './host';

type Split = Tools['split_bill']['output'];

export function Widget({ host }: { host: Host }): ReactNode {
  const [busy, startCall] = useTransition();
  const [error, setError] = useState<string>();

  if (!host.result) return <p role="status">Splitting the bill…</p>;
  if (host.result.isError) return <p role="alert">{errorText(host.result)}</p>;
  const { total, people, each } = (host.state.split ?? host.result.structuredContent) as Split;

  async function addPerson(): Promise<void> {
    try {
      host.saveState({ split: await callTool(host, 'split_bill', { total, people: people + 1 }) });
      setError(undefined);
    } catch (cause) {
      setError(cause instanceof Error ? cause.message : String(cause));
    }
  }

  return (
    <main>
      <h1 aria-live="polite">{each.toFixed(2)} each</h1>
      <p>
        {total.toFixed(2)} for {people} {people === 1 ? 'person' : 'people'}
      </p>
      <button disabled={busy} onClick={() => startCall(addPerson)}>
        Add a person
      </button>
      {error && <p role="alert">{error}</p>}
    </main>
  );
}
