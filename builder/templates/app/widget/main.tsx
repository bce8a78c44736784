import { useLayoutEffect, type ReactNode } from 'react';
import { createRoot } from 'react-dom/client';
import type { Host } from './host';
import { useChatGpt } from './use-chatgpt';
import { useMcpApps } from './use-mcp-apps';
import { Widget } from './widget';

// A page has one host for its whole life, so the choice of hook never changes.
const { openai } = window;
const useHost: () => Host = openai ? () => useChatGpt(openai) : useMcpApps;

function Page(): ReactNode {
  const host = useHost();
  useLayoutEffect(() => {
    document.documentElement.style.colorScheme = host.theme;
  }, [host.theme]);
  return <Widget host={host} />;
}

const root = document.getElementById('root');
if (root) createRoot(root).render(<Page />);
