import { once } from 'node:events';
import { WebSocket } from 'ws';
import { applyDelta } from '../../mcp-runtime/protocol/apply-delta';
import { StudioClient } from '../../mcp-runtime/protocol/client';
import { afterTest } from './hooks.js';

/** Keeps `turns` and `questions` as a view would. */
export function asView(client) {
  Object.assign(client, { turns: [], questions: [] });
  client.on('tab:snapshot', ({ snapshot: { turns, questions } }) => Object.assign(client, { turns, questions }));
  client.on('tab:delta', ({ delta }) => (client.turns = applyDelta(client.turns, delta)));
  client.on('elicit:request', (question) => client.questions.push(question));
  client.on('elicit:done', ({ id }) => (client.questions = client.questions.filter((question) => question.id !== id)));
  return client;
}

/** A view of a running `mcp-studio serve`, over its WebSocket. */
export async function viewOf({ origin, token }) {
  const socket = new WebSocket(origin.replace('http', 'ws'), ['mcp-studio', token]);
  const client = new StudioClient((message) => socket.send(JSON.stringify(message)));
  socket.on('message', (data) => client.receive(JSON.parse(data))).on('close', () => client.disconnected());
  await once(socket, 'open');
  afterTest(() => socket.terminate());
  return Object.assign(asView(client), { socket });
}
