import type { JSX } from 'preact';

/** A codicon. It is decoration: whatever it stands for must also be said in text. */
export function Icon({ name }: { name: string }): JSX.Element {
  return (
    <span class={`codicon codicon-${name}${name === 'loading' ? ' codicon-modifier-spin' : ''}`} aria-hidden="true" />
  );
}
