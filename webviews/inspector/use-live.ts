import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../mcp-runtime/protocol/errors';
import type { TraceEntry } from '../../mcp-runtime/protocol/inspector';
import { shell } from '../shell/connect';

const LOG_LINES = 2000;

export interface Live {
  /** The MCP's id, once Studio has found it. */
  id?: string;
  error?: string;
  trace: TraceEntry[];
  log: string[];
}

/** A server's trace and log, kept up to date. */
export function useLive(server: string): Live {
  const [live, setLive] = useState<Live>({ trace: [], log: [] });
  const open = shell.link.value === 'open';
  useEffect(() => {
    if (!open) return;
    const { client } = shell;
    const off = client.onAny(({ event, data }) => {
      if (event === 'inspector:traced') {
        const kept = ({ trace }: Live): TraceEntry[] => trace.filter(({ seq }) => seq >= data.oldest);
        setLive((old) => (old.id === data.server ? { ...old, trace: [...kept(old), data.entry] } : old));
      } else if (event === 'server:log') {
        setLive((old) => (old.id === data.server ? { ...old, log: [...old.log, data.line].slice(-LOG_LINES) } : old));
      }
    });
    client.request('inspector:watch', { server }).then(
      ({ id, trace, log }) => setLive({ id, trace, log: log.split('\n').filter(Boolean).slice(-LOG_LINES) }),
      (error: unknown) => setLive((old) => ({ ...old, error: messageOf(error) })),
    );
    return off;
  }, [server, open]);
  return live;
}
