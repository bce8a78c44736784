import './floating.css';
import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { IconButton } from '../controls/button';
import { shell } from '../shell/connect';
import { useRequest } from '../shell/use-request';

/** The floating panel has no frame, so it draws its own, and its own background. */
export function PanelBar(): JSX.Element {
  const { windowed = false, opacity = 100 } = useRequest('window:change', {}, 'settings:changed').data ?? {};
  useEffect(() => {
    document.body.classList.toggle('see-through', !windowed);
    document.body.style.setProperty('--opacity', `${opacity}%`);
  }, [windowed, opacity]);
  return (
    <header class="panel-bar">
      <span class="muted">{!windowed && 'MCP Studio'}</span>
      <IconButton
        icon={windowed ? 'pinned' : 'window'}
        label={windowed ? 'Float' : 'Open as a window'}
        onClick={() => shell.client.request('window:change', { windowed: !windowed })}
      />
      {!windowed && <IconButton icon="chrome-minimize" label="Hide" onClick={() => shell.apply({ type: 'hide' })} />}
    </header>
  );
}
