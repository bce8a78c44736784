import { randomBytes } from 'node:crypto';
import * as z from 'zod';
import { StudioError } from '../protocol/errors';
import type { TabInfo } from '../protocol/tabs';
import { fileStamp } from '../state/file-stamp';
import { jsonFiles } from '../state/json-file';
import type { Studio } from '../studio';
import { Tab } from './tab';
import type { TurnContext } from './turn-context';

const recordSchema = z.looseObject({ id: z.string(), name: z.string(), project: z.string().nullish() });
type TabRecord = z.infer<typeof recordSchema>;

const files = jsonFiles(z.looseObject({ tabs: z.array(recordSchema).default([]) }));

const newId = (): string => randomBytes(6).toString('hex');

function freeName(tabs: TabRecord[]): string {
  const taken = new Set(tabs.map(({ name }) => name));
  let name = 'Chat';
  for (let count = 2; taken.has(name); count++) name = `Chat ${count}`;
  return name;
}

/** The tabs of `tabs.json`, which all processes share, and the live ones that this process runs. */
export class Tabs {
  readonly #file: string;
  readonly #live = new Map<string, Tab>();
  /** The tabs of one-shot runs, which leave no trace in the file. */
  readonly #temporary = new Map<string, TabRecord>();

  constructor(private readonly studio: Studio) {
    this.#file = studio.state.path('tabs.json');
  }

  list(): TabInfo[] {
    return [...files.read(this.#file).tabs, ...this.#temporary.values()].map((record) => this.#info(record));
  }

  get(id: string): Tab {
    const record = this.#record(id);
    if (!record) throw new StudioError('not_found', 'This tab has been closed.');
    const tab = this.#live.get(id) ?? new Tab(this.studio, this.#info(record));
    this.#live.set(id, tab);
    tab.update(this.#info(record));
    return tab;
  }

  async create(name?: string): Promise<TabInfo> {
    const id = newId();
    const record = await files.update(this.#file, ({ tabs }) => {
      const added = { id, name: name?.trim() || freeName(tabs) };
      tabs.push(added);
      return added;
    });
    this.refresh();
    return this.#info(record);
  }

  temporary(name: string, project?: string): Tab {
    const id = newId();
    this.#temporary.set(id, { id, name, project });
    return this.get(id);
  }

  async change(id: string, changes: { name?: string; project?: string | undefined }): Promise<void> {
    const temporary = this.#temporary.get(id);
    if (temporary) Object.assign(temporary, changes);
    else await files.update(this.#file, ({ tabs }) => Object.assign(tabs.find((tab) => tab.id === id) ?? {}, changes));
    this.refresh();
  }

  /** Takes every tab out of a project that is being deleted. */
  async leaveProject(slug: string): Promise<void> {
    const leave = (records: Iterable<TabRecord>): void => {
      for (const record of records) if (record.project === slug) delete record.project;
    };
    leave(this.#temporary.values());
    await files.update(this.#file, ({ tabs }) => leave(tabs));
    this.refresh();
  }

  /** Whoever still waits on the tab gets `cancel`. The last tab is reset, not removed. */
  async close(id: string, by?: TurnContext): Promise<void> {
    const tab = this.get(id);
    await tab.stop(by);
    const reset = this.#temporary.has(id)
      ? delete this.#temporary.get(id)?.project
      : await files.update(this.#file, (contents) => {
          const others = contents.tabs.filter((record) => record.id !== id);
          contents.tabs = others.length > 0 ? others : [{ id, name: freeName([]) }];
          return others.length === 0;
        });
    this.refresh();
    if (reset) await tab.clear(by);
  }

  stamp(): string {
    return [this.#file, this.studio.state.path('projects')].map(fileStamp).join();
  }

  /** Brings the live tabs and their views in line with the file. */
  refresh(): void {
    try {
      for (const [id, tab] of this.#live) {
        const record = this.#record(id);
        if (record) tab.update(this.#info(record));
        else if (this.#live.delete(id)) void tab.stop();
      }
      this.studio.events.emit('tabs:changed', { tabs: this.list() });
    } catch (error) {
      // While the file is damaged, open tabs stay as they are. Whatever next needs it names the cause.
      if (!(error instanceof StudioError)) throw error;
    }
  }

  async stopAll(): Promise<void> {
    await Promise.all([...this.#live.values()].map((tab) => tab.stop()));
  }

  #record(id: string): TabRecord | undefined {
    return this.#temporary.get(id) ?? files.read(this.#file).tabs.find((record) => record.id === id);
  }

  #info({ id, name, project }: TabRecord): TabInfo {
    return { id, name, project: project ? this.studio.projects.info(project) : undefined };
  }
}
