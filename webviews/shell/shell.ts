import type { Signal } from '@preact/signals';
import type { StudioClient } from '../../mcp-runtime/protocol/client';
import type { Draft } from '../../mcp-runtime/protocol/shell';
import type { Effect } from '../../mcp-runtime/protocol/tabs';

export type LinkState = 'connecting' | 'open' | 'lost' | 'signed-out';

/** What a view stands in: an editor panel, or a page with a WebSocket. */
export interface Shell {
  client: StudioClient;
  /** Each time it becomes `open`, the view asks for its state again. */
  link: Signal<LinkState>;
  /** Small values that outlive a reload of this view. */
  recall(key: string): string | undefined;
  keep(key: string, value: string): void;
  /** Present where the shell, not the view, arranges tabs and windows. */
  editor?: {
    apply(effect: Effect): void;
    onDraft(listener: (draft: Draft) => void): void;
  };
}
