import { once } from 'node:events';
import { connect } from 'node:net';
import { StudioClient, type StudioMessage } from '../protocol/client';
import type { Announcement } from './announcements';
import { onFrames, sendFrame } from './frames';

/** The protocol, spoken to another process's Studio. */
export interface PeerLink {
  client: StudioClient;
  closed: Promise<void>;
  close(): void;
}

/** Undefined where nobody listens there any more. */
export async function openLink({ socket: path, token }: Announcement): Promise<PeerLink | undefined> {
  const socket = connect(path);
  if (!(await once(socket, 'connect').catch(() => undefined))) return undefined;
  const client = new StudioClient((message) => (socket.writable ? sendFrame(socket, message) : client.disconnected()));
  onFrames(socket, (message) => client.receive(message as StudioMessage));
  sendFrame(socket, { token });
  const closed = new Promise<void>((resolve) => socket.once('close', () => resolve(client.disconnected())));
  return { client, closed, close: () => void socket.destroy() };
}
