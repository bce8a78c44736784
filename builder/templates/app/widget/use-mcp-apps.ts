import { useApp, useHostStyleVariables, useViewState } from '@modelcontextprotocol/ext-apps/react';
import { useState } from 'react';
import { version } from '../widget.manifest.json';
import { failure, type Host, type State, type ToolResult } from './host';

export function useMcpApps(): Host {
  const [result, setResult] = useState<ToolResult>();
  const [theme, setTheme] = useState<Host['theme']>();
  const { app, error } = useApp({
    appInfo: { name: 'my-mcp', version },
    capabilities: {},
    onAppCreated(created) {
      created.addEventListener('toolresult', setResult);
      created.addEventListener('toolcancelled', ({ reason }) => setResult(failure(reason ?? 'Cancelled.')));
      created.addEventListener('hostcontextchanged', (change) => setTheme((old) => change.theme ?? old));
    },
  });
  const [state, saveState] = useViewState<State>(app, {}, { debounceMs: 0 });
  useHostStyleVariables(app, app?.getHostContext());

  return {
    theme: theme ?? app?.getHostContext()?.theme ?? 'light',
    result: error ? failure(error.message) : result,
    state,
    saveState,
    call: (name, args) =>
      app?.callServerTool({ name, arguments: args }) ?? Promise.resolve(failure('The host is not connected.')),
  };
}
