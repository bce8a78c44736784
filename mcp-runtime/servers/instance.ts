import { setTimeout as delay } from 'node:timers/promises';
import type { ClientOptions, Progress, RequestOptions } from '@modelcontextprotocol/client';
import { cancelled, untilAborted } from '../calls/abort';
import type { Caller } from '../calls/caller';
import type { Mcp } from '../install/installed';
import { messageOf, StudioError } from '../protocol/errors';
import { writeCache } from '../state/cache';
import type { Studio } from '../studio';
import { codeFiles, codeStamp } from './code-stamp';
import { connectStdio } from './connect-stdio';
import { NO_TIMEOUT, type Connection } from './connection';
import { IdleClock } from './idle-clock';
import { resolveLaunch } from './launch';
import { cachedListing, fetchListing, listingKey, type Listing } from './listing';
import type { McpClient } from './mcp-client';
import { writeLog } from './server-log';

export type InstanceState =
  { status: 'starting' } | { status: 'running' } | { status: 'stopped' } | { status: 'failed'; error: StudioError };

export interface UseOptions {
  timeoutSeconds?: number;
  onProgress?(progress: Progress): void;
}

export interface Server {
  client: McpClient;
  listing: Listing;
  /** Options for a request, which tie it to the caller's signal and the time-out. */
  options: RequestOptions & { signal: AbortSignal };
  /** Lists again, for a server that may have changed without saying so. */
  relist(): Promise<Listing>;
  /** Stops the time-out while `work` waits for a person. */
  waitFor<T>(work: Promise<T>): Promise<T>;
}

interface Use {
  caller: Caller;
  clock: IdleClock;
}

/** One run of a server, from its start to its end. A restart is a new instance. */
export class Instance {
  state: InstanceState = { status: 'starting' };
  readonly #life = new AbortController();
  readonly #uses = new Set<Use>();
  readonly #code: { files: string[]; stamp: string };
  readonly #listingKey: string;
  readonly #connection: Promise<Connection>;
  #listing?: Promise<Listing>;
  #tail = (): string => '';
  #idleTimer?: NodeJS.Timeout;
  #retired = false;
  #ended?: Promise<void>;

  constructor(
    private readonly studio: Studio,
    readonly mcp: Mcp,
    private readonly start: { project?: string; afterMs: number; onChange(): void },
  ) {
    const files = codeFiles(mcp);
    this.#code = { files, stamp: codeStamp(files) };
    this.#listingKey = listingKey(mcp);
    this.#connection = this.#connect();
    this.#connection.then(
      ({ lost }) => lost.then((error) => this.#end({ status: 'failed', error })),
      (error: unknown) => this.#end({ status: 'failed', error: this.#explain(error) }),
    );
  }

  /** False once it has ended or its code was rebuilt. */
  get current(): boolean {
    return !this.#ended && !this.#retired && codeStamp(this.#code.files) === this.#code.stamp;
  }

  async use<T>(caller: Caller, options: UseOptions, work: (server: Server) => Promise<T>): Promise<T> {
    caller.signal.throwIfAborted();
    const request = new AbortController();
    const seconds = options.timeoutSeconds ?? this.#timeoutSeconds();
    const clock = new IdleClock(seconds * 1000, () => request.abort(this.#timedOut(seconds)));
    const use = { caller, clock };
    const signals = [caller.signal, this.#life.signal];
    const abort = (): void => request.abort(signals.find(({ aborted }) => aborted)?.reason);
    for (const signal of signals) signal.addEventListener('abort', abort);
    clearTimeout(this.#idleTimer);
    this.#uses.add(use);
    try {
      const { client } = await untilAborted(this.#connection, request.signal);
      clock.restart();
      const listing = await untilAborted((this.#listing ??= this.#list(client)), request.signal);
      const onprogress = (progress: Progress): void => {
        clock.restart();
        options.onProgress?.(progress);
      };
      const server: Server = {
        client,
        listing,
        options: { signal: request.signal, timeout: NO_TIMEOUT, onprogress },
        relist: () => untilAborted(this.#relist(client), request.signal),
        waitFor: (waiting) => waiting.finally(clock.pause()),
      };
      return await work(server);
    } catch (error) {
      const failure = await this.#failure(error, request.signal);
      // A server that hangs before it has listed its tools would hang the next call too.
      if (failure.code === 'timeout' && this.state.status === 'starting')
        void this.#end({ status: 'failed', error: failure });
      throw failure;
    } finally {
      clock.stop();
      for (const signal of signals) signal.removeEventListener('abort', abort);
      this.#uses.delete(use);
      this.#rest();
    }
  }

  /** Stops it once the calls in flight have ended. */
  retire(): void {
    this.#retired = true;
    this.#rest();
  }

  stop(): Promise<void> {
    return this.#end({ status: 'stopped' });
  }

  #timeoutSeconds(): number {
    return this.mcp.manifest.mcp.timeout_seconds ?? this.studio.settings.getOrDefault('servers.timeout_seconds');
  }

  #timedOut(seconds: number): StudioError {
    const what = this.state.status === 'starting' ? 'it did not finish starting' : 'the call was cancelled';
    const mend = 'For a slow server, raise the setting servers.timeout_seconds.';
    return new StudioError(
      'timeout',
      `${this.mcp.id} timed out after ${seconds} s with no answer: ${what}. ${mend}${this.#tail()}`,
    );
  }

  #explain(error: unknown): StudioError {
    if (error instanceof StudioError) return error;
    return new StudioError('server_failed', `${this.mcp.id} failed: ${messageOf(error)}`, { cause: error });
  }

  async #failure(error: unknown, signal: AbortSignal): Promise<StudioError> {
    if (signal.aborted) return this.#explain(signal.reason);
    // The SDK says only "Connection closed"; the connection knows why.
    const closed = error instanceof Error && 'code' in error && error.code === 'CONNECTION_CLOSED';
    return closed ? (await this.#connection).lost : this.#explain(error);
  }

  #log(line: string): void {
    writeLog(this.studio, this.mcp.id, `[studio] ${line}`);
  }

  async #connect(): Promise<Connection> {
    const { studio, mcp } = this;
    const { signal } = this.#life;
    if (this.start.afterMs > 0) await delay(this.start.afterMs, undefined, { signal });
    const launch = await resolveLaunch(studio, mcp, this.start.project);
    this.#log('starting');
    return connectStdio(studio, launch, {
      signal,
      newClient: (options) => this.#newClient(options),
      onTail: (tail) => (this.#tail = tail),
      modernOnly: cachedListing(studio.pool.cacheFile(mcp.id), mcp)?.modernOnly,
    });
  }

  async #newClient(options?: ClientOptions): Promise<McpClient> {
    const { McpClient } = await import('./mcp-client');
    const onChanged = (): void => void this.#relist(client).catch(() => undefined);
    const watch = { autoRefresh: false, debounceMs: 0, onChanged };
    const client = new McpClient((line) => this.#log(line), {
      ...options,
      listChanged: { tools: watch, prompts: watch },
    });
    return client;
  }

  #relist(client: McpClient): Promise<Listing> {
    const previous = this.#listing?.catch(() => undefined) ?? Promise.resolve();
    return (this.#listing = previous.then(() => this.#list(client)));
  }

  async #list(client: McpClient): Promise<Listing> {
    const { studio, mcp } = this;
    const listing = await fetchListing(client, client.getProtocolEra() === 'modern').catch((error: unknown) => {
      this.#listing = undefined;
      throw error;
    });
    for (const warning of listing.warnings) this.#log(warning);
    const file = studio.pool.cacheFile(mcp.id);
    const masked = { ...listing, ...studio.secrets.mask({ instructions: listing.instructions }) };
    if (JSON.stringify(cachedListing(file, mcp)) !== JSON.stringify(masked)) {
      await Promise.all([
        writeCache(file, { key: this.#listingKey, listing: masked }),
        studio.approvals.notice(mcp, listing.tools),
      ]);
    }
    if (!this.#ended) this.state = { status: 'running' };
    this.start.onChange();
    return listing;
  }

  #rest(): void {
    clearTimeout(this.#idleTimer);
    if (this.#uses.size > 0 || this.#ended) return;
    const seconds = this.#retired ? 0 : this.studio.settings.getOrDefault('servers.idle_seconds');
    this.#idleTimer = setTimeout(() => void this.stop(), seconds * 1000).unref();
  }

  #end(state: InstanceState): Promise<void> {
    if (this.#ended) return this.#ended;
    this.state = state;
    clearTimeout(this.#idleTimer);
    this.#log(state.status === 'failed' ? (state.error.message.split('\n')[0] ?? '') : 'stopped');
    this.#life.abort(state.status === 'failed' ? state.error : cancelled(`${this.mcp.id} was stopped.`));
    this.#ended = this.#connection.then((connection) => connection.close()).catch(() => undefined);
    this.start.onChange();
    return this.#ended;
  }
}
