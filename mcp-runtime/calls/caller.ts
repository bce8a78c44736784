import type { InputRequest, InputResponse } from '@modelcontextprotocol/client';
import type { ClientKind } from '../protocol/requests';

/** The surface that a request came from. */
export interface ClientInfo {
  kind: ClientKind;
  /** Whether a person is there to answer questions. */
  attended: boolean;
  /** `--yes`: consent and tool approvals are given for this invocation. */
  yes?: boolean;
}

/** On whose behalf something is done. It decides what is allowed, where questions go and which overlay applies. */
export interface Caller {
  origin: 'user' | 'agent' | 'gateway';
  client: ClientInfo;
  tab?: string;
  /** The slug of the project whose storage overlay applies. */
  project?: string;
  signal: AbortSignal;
  /** Callers in different lanes never share a server process. The gateway keeps its clients apart this way. */
  lane?: string;
  /** Takes a server's elicitation and sampling requests in place of the user. */
  relay?: (request: InputRequest, signal: AbortSignal) => Promise<InputResponse>;
  /** Tells the person something that is not a question. */
  notify?: (text: string) => void;
}

export function userCaller(client: ClientInfo, signal = new AbortController().signal): Caller {
  return { origin: 'user', client, signal };
}
