import { useCallTool, useToolContext, useViewTheme } from 'mcp-use/react';
import { useLayoutEffect, type ReactNode } from 'react';
import './view.css';

const PAGE = 3;

export default function WordCount(): ReactNode {
  const call = useToolContext<'count_words'>();
  const more = useCallTool('count_words');
  const theme = useViewTheme();
  useLayoutEffect(() => {
    document.documentElement.style.colorScheme = theme;
  }, [theme]);

  if (call.status === 'pending') return <p role="status">Counting words…</p>;
  if (call.status === 'error') return <p role="alert">{call.error.message}</p>;
  const { total, distinct, frequent } = more.data?.structuredContent ?? call.toolOutput;

  function showMore(): void {
    // A failure arrives in more.error.
    more.callTool({ text: call.toolInput?.text ?? '', top: frequent.length + PAGE }).catch(() => undefined);
  }

  return (
    <main>
      <h1>
        {total} {total === 1 ? 'word' : 'words'}
      </h1>
      <ol>
        {frequent.map(({ word, count }) => (
          <li key={word}>
            {word}: {count}
          </li>
        ))}
      </ol>
      <button disabled={more.isPending || frequent.length === distinct} onClick={showMore}>
        Show more
      </button>
      {more.error && <p role="alert">{more.error.message}</p>}
    </main>
  );
}
