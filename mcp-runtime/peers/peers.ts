import { rm, writeFile } from 'node:fs/promises';
import { fileStamp } from '../state/file-stamp';
import { withLock } from '../state/lock';
import { pollChanges } from '../state/poll';
import { readText } from '../state/read-text';
import type { Studio } from '../studio';
import { newPeerId, readAnnouncements } from './announcements';
import { openLink, type PeerLink } from './link';

/** The other Studios on this state folder: links to them, their questions, and who owns which tab. */
export class Peers {
  readonly id = newPeerId();
  readonly #links = new Map<string, Promise<PeerLink | undefined>>();
  readonly #owned = new Set<string>();
  #listening?: Promise<(() => void) | undefined>;
  #stopPolling?: () => void;
  #closed = false;

  constructor(private readonly studio: Studio) {}

  /** Where that fails, as in a read-only folder, this Studio works by itself. */
  listen(): void {
    this.#listening = import('./listener')
      .then(({ listenForPeers }) => listenForPeers(this.studio, this.id))
      .catch(() => undefined);
    this.#stopPolling = pollChanges(
      () => fileStamp(this.studio.state.path('run')),
      () => void this.all(),
    );
    void this.all();
  }

  /** Resolves once other Studios can find this one. */
  async ready(): Promise<void> {
    await this.#listening;
  }

  async all(): Promise<PeerLink[]> {
    const others = readAnnouncements(this.studio.state.path('run')).filter(({ id }) => id !== this.id);
    return (await Promise.all(others.map(({ id }) => this.#link(id)))).filter((link) => link !== undefined);
  }

  /** The link to a tab's owner. Undefined where that is this Studio, which claims a tab that has no living owner. */
  async ownerOf(tab: string): Promise<PeerLink | undefined> {
    const file = this.#claimFile(tab);
    const current = (): Promise<PeerLink | undefined> => this.#link(readText(file, 100) ?? '');
    // A Studio that nobody can reach may use a tab, but not claim it.
    if (!(await this.#listening)) return current().catch(() => undefined);
    return withLock(file, async () => {
      const owner = await current();
      if (owner) return owner;
      this.#owned.add(tab);
      await writeFile(file, this.id, { mode: 0o600 });
      return undefined;
    }).catch(() => undefined);
  }

  async release(tab: string): Promise<void> {
    if (this.#owned.delete(tab)) await rm(this.#claimFile(tab), { force: true }).catch(() => undefined);
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#stopPolling?.();
    await Promise.all([...this.#owned].map((tab) => this.release(tab)));
    (await this.#listening)?.();
    for (const link of await Promise.all(this.#links.values())) link?.close();
  }

  #claimFile(tab: string): string {
    return this.studio.state.path('run', `tab-${encodeURIComponent(tab)}`);
  }

  #link(id: string): Promise<PeerLink | undefined> {
    const known = this.#links.get(id);
    if (known) return known;
    const announcement = readAnnouncements(this.studio.state.path('run')).find((each) => each.id === id);
    if (!announcement || id === this.id || this.#closed) return Promise.resolve(undefined);
    const opening = openLink(announcement).then((link) => {
      if (!link) return void this.#links.delete(id);
      const { questions } = this.studio;
      link.client.on('elicit:request', (question) => questions.mirror(question, link.client));
      link.client.on('elicit:done', (done) => questions.unmirror(link.client, done));
      void link.closed.then(() => {
        this.#links.delete(id);
        questions.unmirror(link.client);
      });
      return link;
    });
    this.#links.set(id, opening);
    return opening;
  }
}
