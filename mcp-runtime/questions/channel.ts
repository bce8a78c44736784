import { randomUUID } from 'node:crypto';
import type { Secrets } from '../auth/secrets';
import type { Caller, ClientInfo } from '../calls/caller';
import type { StudioClient } from '../protocol/client';
import { StudioError } from '../protocol/errors';
import type { EventBus } from '../protocol/event-bus';
import type { Events } from '../protocol/events';
import { readAnswer } from '../protocol/fields';
import type { Answer, Ask, Question } from '../protocol/questions';

/** Asked here, or shown here for the process that asked, which decides the first answer. */
type Open = { question: Question } & ({ settle(answer: Answer, answered: boolean): void } | { owner: StudioClient });

/** The one channel for every question to the user, whoever asks. The first answer wins. */
export class Questions {
  readonly #open = new Map<string, Open>();

  constructor(
    private readonly events: EventBus,
    private readonly secrets: Secrets,
  ) {}

  /** Never rejects: a question that is withdrawn is answered with `cancel`. */
  ask({ client, signal, tab, patienceMs }: Caller, ask: Ask): Promise<Answer> {
    if (signal.aborted) return Promise.resolve({ action: 'cancel' });
    if (client.yes && ask.shape === 'approve' && ask.permits) return Promise.resolve({ action: 'accept' });
    if (!client.attended) return Promise.resolve({ action: 'decline' });

    const id = randomUUID();
    const question = { ...ask, ...this.secrets.mask({ message: ask.message, detail: ask.detail }), id, tab };
    return new Promise((resolve) => {
      const withdraw = (): void => settle({ action: 'cancel' }, false);
      const timer =
        patienceMs === undefined ? undefined : setTimeout(() => settle({ action: 'decline' }, false), patienceMs);
      const settle = (answer: Answer, answered: boolean): void => {
        this.#open.delete(id);
        clearTimeout(timer);
        signal.removeEventListener('abort', withdraw);
        this.events.emit('elicit:done', { id, tab, action: answer.action, answered });
        resolve(answer);
      };
      signal.addEventListener('abort', withdraw);
      this.#open.set(id, { question, settle });
      this.events.emit('elicit:request', question);
    });
  }

  /** An answer that does not fit is refused, and the question stays open. */
  answer(id: string, answer: Answer, from: ClientInfo): Promise<void> | undefined {
    const open = this.#open.get(id);
    if (!open) throw new StudioError('not_found', 'That question has already been answered, or was withdrawn.');
    if ('owner' in open) return open.owner.request('elicit:answer', { id, answer }, from);
    const { question } = open;
    const checked = readAnswer(question, answer);
    const lasting = question.shape === 'approve' && (question.permits === 'install' || checked.value === 'always');
    if (from.kind === 'mobile' && checked.action === 'accept' && lasting) {
      throw new StudioError('forbidden', 'A phone can allow one call at a time. Answer this on the computer.');
    }
    open.settle(checked, true);
    return undefined;
  }

  /** The questions that a view of `tab` shows. */
  openIn(tab: string): Question[] {
    return [...this.#open.values()].map(({ question }) => question).filter((open) => (open.tab ?? tab) === tab);
  }

  /** Those that this process asked outside any tab. */
  ownForEveryView(): Question[] {
    return [...this.#open.values()].flatMap((open) => ('owner' in open || open.question.tab ? [] : [open.question]));
  }

  isMirrored(id: string): boolean {
    return 'owner' in (this.#open.get(id) ?? {});
  }

  mirror(question: Question, owner: StudioClient): void {
    if (this.#open.has(question.id)) return;
    this.#open.set(question.id, { question, owner });
    this.events.emit('elicit:request', question);
  }

  /** Folds one question of another process, or all of them once it has gone. */
  unmirror(owner: StudioClient, done?: Events['elicit:done']): void {
    for (const [id, open] of this.#open) {
      if (!('owner' in open) || open.owner !== owner || (done && done.id !== id)) continue;
      this.#open.delete(id);
      this.events.emit('elicit:done', done ?? { id, tab: open.question.tab, action: 'cancel', answered: false });
    }
  }
}
