import { existsSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { remember } from '../agent/memory';
import { turnSchema, type Page, type Turn } from '../protocol/transcript';
import { jsonFiles } from '../state/json-file';
import { appendLine, linesBackwards } from '../state/json-lines';
import { withLock } from '../state/lock';
import { hasEnded, THIS_PROCESS } from '../state/process-id';
import { writePrivateFile } from '../state/write-file';
import { PAGE_TURNS, type Conversation } from './conversation';

const recordSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('turn'), turn: turnSchema, process: z.string().optional() }),
  z.object({ type: z.literal('clear'), at: z.string() }),
]);
type HistoryRecord = z.infer<typeof recordSchema>;

const memoryFiles = jsonFiles(z.looseObject({ turns: z.array(turnSchema.loose()).default([]) }));

/** `history.jsonl` and `agent-context.json`. Several processes may write to one project at once. */
export class ProjectConversation implements Conversation {
  readonly historyFile: string;
  readonly #memoryFile: string;

  constructor(readonly folder: string) {
    this.historyFile = join(folder, 'history.jsonl');
    this.#memoryFile = join(folder, 'agent-context.json');
  }

  begin(turn: Turn): Promise<void> {
    return this.#append({ type: 'turn', turn, process: THIS_PROCESS });
  }

  async save(turn: Turn): Promise<void> {
    await this.#append({ type: 'turn', turn });
    if (turn.kind !== 'prompt' || !existsSync(this.folder)) return;
    await memoryFiles.update(this.#memoryFile, (memory) => void (memory.turns = remember(memory.turns, turn)));
  }

  page(before?: number): Page {
    const turns: Turn[] = [];
    let earlier: number | undefined;
    for (const { turn, offset } of this.#read(before)) {
      if (turns.length === PAGE_TURNS) return { turns, earlier };
      turns.unshift(turn);
      earlier = offset;
    }
    return { turns };
  }

  *turns(): Generator<Turn> {
    for (const { turn } of this.#read()) yield turn;
  }

  memory(): Turn[] {
    return memoryFiles.read(this.#memoryFile).turns;
  }

  async clear(): Promise<void> {
    await memoryFiles.update(this.#memoryFile, (memory) => void (memory.turns = []));
    await this.#append({ type: 'clear', at: new Date().toISOString() });
    await withLock(this.historyFile, () => this.#compact());
  }

  /** Drops what the last marker hides, and keeps whatever another process has added since. */
  async #compact(): Promise<void> {
    const kept: string[] = [];
    for (const { value } of linesBackwards(this.historyFile)) {
      if (value !== undefined) kept.unshift(`${JSON.stringify(value)}\n`);
      if (recordSchema.safeParse(value).data?.type === 'clear') break;
    }
    await writePrivateFile(this.historyFile, kept.join(''));
  }

  async #append(record: HistoryRecord): Promise<void> {
    // A turn that outlives its project must not bring the folder back.
    if (existsSync(this.folder)) await appendLine(this.historyFile, record);
  }

  /** A prompt is written when it begins and again when it ends. The later line wins. */
  *#read(before?: number): Generator<{ turn: Turn; offset: number }> {
    const seen = new Set<string>();
    for (const { value, offset } of linesBackwards(this.historyFile, before)) {
      const record = recordSchema.safeParse(value).data;
      if (record?.type === 'clear') return;
      if (!record || seen.has(record.turn.id)) continue;
      seen.add(record.turn.id);
      const interrupted = record.turn.status === 'running' && hasEnded(record.process ?? '');
      yield { turn: interrupted ? { ...record.turn, status: 'interrupted' } : record.turn, offset };
    }
  }
}
