import { useEffect } from 'preact/hooks';
import type { WidgetPage } from '../../../mcp-runtime/protocol/widgets';
import { shell } from '../../shell/connect';
import type { FrameProps } from '../../widgets/widget-frame';

const EVERY_MS = 2000;

/** Few servers announce that a template has changed, so it is read again until it differs from `shown`. */
export function useChangeWatch(
  request: FrameProps['request'],
  shown: WidgetPage | undefined,
  onChange: () => void,
): void {
  useEffect(() => {
    if (!shown) return;
    let stopped = false;
    async function look(): Promise<void> {
      // A server that is being rebuilt fails for a moment.
      const now = await shell.client.request('widget:open', { ...request, openai: {} }).catch(() => shown);
      if (stopped) return;
      if (now?.version === shown?.version) timer = setTimeout(() => void look(), EVERY_MS);
      else onChange();
    }
    let timer = setTimeout(() => void look(), EVERY_MS);
    return () => {
      stopped = true;
      clearTimeout(timer);
    };
  }, [shown]);
}
