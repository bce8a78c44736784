import { changeFloating } from '../../../mcp-runtime/bridge/floating';
import { messageOf } from '../../../mcp-runtime/protocol/errors';
import { withLock } from '../../../mcp-runtime/state/lock';
import { makeFolderFor } from '../../../mcp-runtime/state/write-file';
import { startDesktopServer } from '../../server/desktop-server';
import { servePhones } from '../../server/phone-server';
import { openAppWindow } from '../../window/app-window';
import { FloatingWindow } from '../../window/floating-window';
import { loadNative } from '../../window/load-native';
import type { Invocation } from '../invocation';
import { stderr } from '../terminal/output';

const warn = (error: unknown): void => stderr.line(`warning: ${messageOf(error)}`);

/** Makes this process the one that has the floating window, or else shows the one that there is. */
async function claim({ studio }: Invocation): Promise<boolean> {
  const file = studio.state.path('run', 'window');
  await makeFolderFor(file);
  return withLock(file, async () => {
    if (await changeFloating(studio, { panel: 'show' })) return false;
    studio.host.changeFloating = () => ({ visible: false, windowed: false, opacity: 100 });
    studio.goLive();
    await studio.peers.ready();
    return true;
  });
}

export async function widget(invocation: Invocation): Promise<number> {
  invocation.refuseYes('widget');
  const { studio, caller } = invocation;
  if (!(await claim(invocation))) {
    invocation.print('The floating window was running already, and is now shown.', { started: false });
    return 0;
  }
  const server = await startDesktopServer(studio, 0);
  const stopPhones = servePhones(studio, warn);
  let window: FloatingWindow | undefined;
  try {
    const app = await loadNative(studio, { signal: caller.signal, log: (line) => stderr.line(line, 'dim') });
    const opened = (window = new FloatingWindow(studio, app, server.url, warn));
    studio.host.changeFloating = (change) => opened.change(change);
    invocation.print('The floating button is on your screen. Ctrl-C ends it.', { started: true, native: true });
  } catch (error) {
    warn(`The native window could not load, so the panel opens in a browser. ${messageOf(error)}`);
    studio.host.changeFloating = ({ panel }) => {
      if (panel === 'show') openAppWindow(studio.host, server.url);
      return { visible: true, windowed: true, opacity: 100 };
    };
    if (!caller.signal.aborted) studio.host.changeFloating({ panel: 'show' });
    invocation.print(server.url, { started: true, native: false, url: server.url });
  }
  await invocation.stopped();
  await Promise.all([window?.close(), stopPhones(), server.close()]);
  return 0;
}
