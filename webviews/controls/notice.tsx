import type { JSX } from 'preact';
import { Icon } from './icon';

export function Notice({ level, text }: { level: 'info' | 'warning' | 'error'; text: string }): JSX.Element {
  return (
    <div class={`notice ${level}`} role={level === 'error' ? 'alert' : undefined}>
      <Icon name={level} />
      <span>{text}</span>
    </div>
  );
}
