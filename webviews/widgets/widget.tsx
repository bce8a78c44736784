import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { WidgetMemory, WidgetProtocol } from '../../mcp-runtime/protocol/widgets';
import { Button, IconButton } from '../controls/button';
import { shell } from '../shell/connect';
import { DISPLAY_MODES, type DisplayMode, type Surroundings, type WidgetCall, type WidgetHost } from './adapter';
import { realSurroundings } from './surroundings';
import { WidgetFrame, type FrameProps } from './widget-frame';

const FIRST_HEIGHT = 240;
const MIN_HEIGHT = 24;
// Near enough to be ready before it is scrolled to, and far enough that a small scroll does not restart it.
const KEEP_MARGIN = '1200px';

export interface WidgetProps extends Pick<FrameProps, 'request' | 'title' | 'onOpen' | 'onReport'> {
  call: WidgetCall;

  state: unknown;
  save: (memory: WidgetMemory) => Promise<void>;
  sendPrompt: (text: string) => unknown;
  overrides?: Partial<Surroundings>;
}

/** Something that the widget wants, and the person must agree to. */
type Wish = { url: string } | { prompt: string };

function WishBar({
  wish,
  onSend,
  onDone,
}: {
  wish: Wish;
  onSend: (text: string) => unknown;
  onDone: () => void;
}): JSX.Element {
  return (
    <div class="actions wish" role="alert">
      <span class="plain">
        {'url' in wish ? `Open ${wish.url}?` : `Send “${wish.prompt.slice(0, 300)}” to the agent?`}
      </span>
      {'url' in wish ? (
        <a
          class="button primary"
          href={wish.url}
          target="_blank"
          rel="noopener noreferrer"
          onClick={() => setTimeout(onDone)}
        >
          Open
        </a>
      ) : (
        <Button
          kind="primary"
          onClick={() => {
            onDone();
            onSend(wish.prompt);
          }}
        >
          Send it
        </Button>
      )}
      <Button onClick={onDone}>Cancel</Button>
    </div>
  );
}

/** The one host of every widget. It holds a frame only while that is near the screen. */
export function Widget(props: WidgetProps): JSX.Element {
  const { request, title, call, state, save, sendPrompt, overrides } = props;
  const place = useRef<HTMLDivElement>(null);
  const [near, setNear] = useState(false);
  const [mode, setMode] = useState<DisplayMode>('inline');
  const [height, setHeight] = useState(FIRST_HEIGHT);
  const [wish, setWish] = useState<Wish>();

  useEffect(() => {
    const root = place.current?.closest('.transcript');
    const observer = new IntersectionObserver((entries) => setNear(entries.at(-1)?.isIntersecting ?? false), {
      root,
      rootMargin: KEEP_MARGIN,
    });
    if (place.current) observer.observe(place.current);
    return () => observer.disconnect();
  }, []);
  // A question must not wait unseen behind a full-screen widget.
  useEffect(
    () => shell.client.on('elicit:request', () => setMode((now) => (now === 'fullscreen' ? 'inline' : now))),
    [],
  );

  // The server is bound here, so a widget has no way to name another.
  const { server, tab } = request;
  const host = (protocol: WidgetProtocol): WidgetHost => ({
    callTool: (tool, args = {}) => shell.client.request('widget:call', { tab, server, tool, args, protocol }),
    readResource: (uri) => shell.client.request('widget:read', { tab, server, uri }),
    sendMessage(prompt) {
      // Straight after a click in this widget it is the person's doing. At any other time it could loop, at their cost.
      const clicked =
        navigator.userActivation.isActive &&
        document.activeElement?.tagName === 'IFRAME' &&
        place.current?.contains(document.activeElement);
      if (prompt.trim()) void (clicked ? sendPrompt(prompt) : setWish({ prompt }));
    },
    // An address that is already shown is not swapped under the person's click.
    openLink: (url) => setWish((shown) => shown ?? (/^https?:\/\//i.test(url) ? { url } : undefined)),
    saveState: (saved) => save({ state: saved }),
    tellModel: (context) => save({ context }),
    setDisplayMode(wanted) {
      const granted = DISPLAY_MODES.find((each) => each === wanted) ?? 'inline';
      setMode(granted);
      return granted;
    },
    setHeight: (wanted) => typeof wanted === 'number' && wanted > 0 && setHeight(Math.max(wanted, MIN_HEIGHT)),
  });

  const surroundings = { ...realSurroundings(mode), ...overrides };
  const inline = mode === 'inline';
  return (
    <div ref={place}>
      <div class={`widget ${mode}`}>
        <div class="widget-bar">
          <span class="muted">{!inline && title}</span>
          {mode !== 'pip' && (
            <IconButton icon="multiple-windows" label="Picture in picture" onClick={() => setMode('pip')} />
          )}
          {mode !== 'fullscreen' && (
            <IconButton icon="screen-full" label="Full screen" onClick={() => setMode('fullscreen')} />
          )}
          {!inline && <IconButton icon="close" label="Back into the chat" onClick={() => setMode('inline')} />}
        </div>
        {wish && <WishBar wish={wish} onSend={sendPrompt} onDone={() => setWish(undefined)} />}
        <div
          class="widget-body"
          style={{
            height: `${inline ? Math.min(height, surroundings.maxHeight) : surroundings.maxHeight}px`,
            colorScheme: surroundings.theme,
          }}
        >
          {(near || !inline) && (
            <WidgetFrame
              request={request}
              title={title}
              inputs={{ ...call, state, surroundings }}
              host={host}
              onOpen={props.onOpen}
              onReport={props.onReport}
            />
          )}
        </div>
      </div>
    </div>
  );
}
