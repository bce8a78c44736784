import type { JSX } from 'preact';
import { Icon } from './icon';
import { Notice } from './notice';

/** What stands in for data that has not come. */
export function Loading({ error, text = 'Loading…' }: { error?: string; text?: string }): JSX.Element {
  if (error) return <Notice level="error" text={error} />;
  return (
    <div class="notice" role="status">
      <Icon name="loading" />
      <span>{text}</span>
    </div>
  );
}
