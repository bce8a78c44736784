import {
  Client,
  type ClientOptions,
  type ConnectOptions,
  type JSONRPCResponse,
  type Transport,
} from '@modelcontextprotocol/client';
import { LIMITS } from '../protocol/limits';
import { VERSION } from '../version';
import { ListRepair } from './list-repair';

/** The SDK's client, made tolerant of faulty lists. */
export class McpClient extends Client {
  readonly repair = new ListRepair();

  constructor(log: (line: string) => void, options: ClientOptions) {
    const warn = (...words: unknown[]): void => log(words.join(' '));
    // The SDK's default logger is the console, which in a terminal is where results go.
    const logger = { warn, error: warn };
    super(
      { name: 'mcp-studio', title: 'MCP Studio', version: VERSION },
      { listMaxPages: LIMITS.listPages, logger, ...options },
    );
    this.onerror = (error) => log(error.message);
  }

  override connect(transport: Transport, options?: ConnectOptions): Promise<void> {
    const send = transport.send.bind(transport);
    transport.send = (message, sendOptions) => {
      this.repair.sent(message);
      return send(message, sendOptions);
    };
    return super.connect(transport, options);
  }

  protected override _onresponse(response: JSONRPCResponse): void {
    this.repair.received(response);
    super._onresponse(response);
  }
}
