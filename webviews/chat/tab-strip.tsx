import type { JSX } from 'preact';
import { IconButton } from '../controls/button';
import { shell } from '../shell/connect';
import { attempt, newTab, showTab, tab, tabs } from './store';

/** Hidden while there is one tab. */
export function TabStrip(): JSX.Element | null {
  if (tabs.value.length < 2) return null;
  return (
    <nav class="tab-strip" aria-label="Tabs">
      {tabs.value.map(({ id, name }) => (
        <span class="tab" key={id}>
          <button type="button" aria-current={id === tab.value?.id} onClick={() => void attempt(showTab(id))}>
            {name}
          </button>
          <IconButton
            icon="close"
            label={`Close ${name}`}
            onClick={() => attempt(shell.client.request('tab:close', { tab: id }))}
          />
        </span>
      ))}
      <IconButton icon="add" label="New tab" onClick={() => attempt(newTab())} />
    </nav>
  );
}
