import { useEffect, useReducer, useState } from 'react';
import type { Host, State } from './host';

/** The part of the ChatGPT Apps SDK that this widget uses. */
export interface OpenAi {
  theme?: Host['theme'];
  toolOutput?: unknown;
  widgetState?: State | null;
  setWidgetState: (state: State) => unknown;
  callTool: Host['call'];
  notifyIntrinsicHeight?: (height: number) => void;
}

declare global {
  interface Window {
    openai?: OpenAi;
  }
}

export function useChatGpt(openai: OpenAi): Host {
  const [, render] = useReducer((count: number) => count + 1, 0);
  const [changed, setChanged] = useState<State>();

  useEffect(() => {
    const page = document.documentElement;
    const observer = new ResizeObserver(() => openai.notifyIntrinsicHeight?.(page.offsetHeight));
    observer.observe(page);
    window.addEventListener('openai:set_globals', render);
    // The result may have come between the first render and now.
    render();
    return () => {
      observer.disconnect();
      window.removeEventListener('openai:set_globals', render);
    };
  }, [openai]);

  return {
    theme: openai.theme ?? 'light',
    result: openai.toolOutput ? { structuredContent: openai.toolOutput } : undefined,
    state: changed ?? openai.widgetState ?? {},
    saveState(state) {
      setChanged(state);
      openai.setWidgetState(state);
    },
    call: (name, args) => openai.callTool(name, args),
  };
}
