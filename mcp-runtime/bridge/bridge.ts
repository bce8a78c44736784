import { createServer, type Server } from 'node:http';
import { closeListener, listenOnLoopback, newToken } from '../listeners/guard';
import type { InFlight } from '../servers/in-flight';
import { hashOf } from '../state/hash';
import type { Studio } from '../studio';

/** The run of a server that a token belongs to. */
export interface BridgeGuest {
  name: string;
  inFlight: InFlight;
  /** The token is good until this fires. */
  signal: AbortSignal;
}

/** The loopback listener through which a stdio server moves the panel or asks the user something. */
export class Bridge {
  /** By the token's hash, so that looking one up reveals nothing about the others. */
  readonly #guests = new Map<string, BridgeGuest>();
  #listening?: { server: Server; port: Promise<number> };

  constructor(private readonly studio: Studio) {}

  /** The variables that let one run of a server in. */
  async admit(guest: BridgeGuest): Promise<Record<string, string>> {
    const token = newToken();
    const key = hashOf(token);
    this.#guests.set(key, guest);
    guest.signal.addEventListener('abort', () => this.#guests.delete(key));
    this.#listening ??= this.#listen();
    return { MCP_WIDGET_HOST_PORT: String(await this.#listening.port), MCP_WIDGET_HOST_TOKEN: token };
  }

  async close(): Promise<void> {
    await this.#listening?.port;
    if (this.#listening) await closeListener(this.#listening.server);
  }

  #listen(): { server: Server; port: Promise<number> } {
    // Few servers ever call, so the routes load at the first request.
    let routes: Promise<ReturnType<typeof import('./routes').bridgeRoutes>> | undefined;
    const server = createServer((request, response) => {
      routes ??= import('./routes').then(({ bridgeRoutes }) =>
        bridgeRoutes(this.studio, (token) => this.#guests.get(hashOf(token))),
      );
      void routes.then((handle) => handle(request, response));
    });
    return { server: server.unref(), port: listenOnLoopback(server) };
  }
}
