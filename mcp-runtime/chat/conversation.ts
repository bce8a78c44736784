import { remember } from '../agent/memory';
import type { Page, ToolResult, Turn } from '../protocol/transcript';
import { memoriesInProcess, type WidgetMemories } from '../widgets/memory';

export const PAGE_TURNS = 40;

/** Where a tab's transcript and the agent's memory are kept. */
export interface Conversation {
  readonly widgets: WidgetMemories;
  /** Notes that a turn has begun, so that a crash does not lose what was typed. */
  begin(turn: Turn): Promise<void>;
  /** Saves a turn that has ended; a prompt's also goes into memory. */
  save(turn: Turn): Promise<void>;
  page(before?: number): Page;
  /** From the newest to the oldest. */
  turns(): Iterable<Turn>;
  memory(): Turn[];
  clear(): Promise<void>;
}

export function findResult(turns: Iterable<Turn>, partId: string): ToolResult | undefined {
  for (const turn of turns) {
    for (const part of turn.parts) if (part.type === 'tool' && part.id === partId) return part.result;
  }
  return undefined;
}

/** The conversation of a tab outside a project, which lasts as long as the process. */
export class ScratchConversation implements Conversation {
  readonly widgets = memoriesInProcess();
  #turns: Turn[] = [];
  #memory: Turn[] = [];

  begin(): Promise<void> {
    return Promise.resolve();
  }

  save(turn: Turn): Promise<void> {
    this.#turns.push(turn);
    if (turn.kind === 'prompt') this.#memory = remember(this.#memory, turn);
    return Promise.resolve();
  }

  page(before = this.#turns.length): Page {
    const start = Math.max(before - PAGE_TURNS, 0);
    return { turns: this.#turns.slice(start, before), earlier: start || undefined };
  }

  turns(): Turn[] {
    return this.#turns.toReversed();
  }

  memory(): Turn[] {
    return this.#memory;
  }

  clear(): Promise<void> {
    this.#turns = [];
    this.#memory = [];
    return this.widgets.clear();
  }
}
