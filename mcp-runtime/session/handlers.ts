import { userCaller, type ClientInfo } from '../calls/caller';
import { complete } from '../commands/complete';
import type { EventMessage } from '../protocol/events';
import type { Method, Params, Result } from '../protocol/requests';
import { listServers, toolInfo } from '../servers/server-info';
import { readLog } from '../servers/server-log';
import type { Studio } from '../studio';

/** The session that a request arrived on. */
export interface RequestContext {
  studio: Studio;
  client: ClientInfo;
  watched: Set<string>;
  send(event: EventMessage): void;
}

export type Handlers = {
  [M in Method]: (context: RequestContext, params: Params<M>) => Promise<Result<M>> | Result<M>;
};

export const HANDLERS: Handlers = {
  'tabs:list': ({ studio }) => studio.tabs.list(),
  'tabs:create': ({ studio }, { name }) => studio.tabs.create(name),

  'tab:watch'(context, { tab }) {
    const snapshot = context.studio.tabs.get(tab).snapshot();
    context.watched.add(tab);
    context.send({ event: 'tab:snapshot', data: { tab, snapshot } });
  },
  'tab:unwatch': ({ watched }, { tab }) => void watched.delete(tab),
  'tab:earlier': ({ studio }, { tab, before }) => studio.tabs.get(tab).earlier(before),
  'tab:result': ({ studio }, { tab, part }) => studio.tabs.get(tab).result(part),
  async 'tab:send'({ studio, client }, { tab, line }) {
    const { turn, effects } = await studio.tabs.get(tab).send(line, client);
    return { turn: turn.id, effects };
  },
  'tab:stop': ({ studio }, { tab }) => studio.tabs.get(tab).stop(),
  'tab:close': ({ studio }, { tab }) => studio.tabs.close(tab),

  'elicit:answer': ({ studio, client }, { id, answer }) => studio.questions.answer(id, answer, client),
  'commands:complete': ({ studio, client }, { line }) => complete(studio, line, client.kind),

  'servers:list': ({ studio }) => listServers(studio),
  async 'servers:tools'({ studio, client }, { server }) {
    const mcp = studio.installed.get(server);
    const { tools } = await studio.pool.listing(userCaller({ ...client, attended: false }), mcp);
    return tools.map((tool) => toolInfo(mcp, tool));
  },
  'servers:start': ({ studio, client }, { server }) =>
    studio.pool.use(userCaller({ ...client, attended: false }), studio.installed.get(server), {}, () =>
      Promise.resolve(),
    ),
  'servers:stop': ({ studio }, { server }) => studio.pool.stop(studio.installed.find(server).id),
  'servers:log': ({ studio }, { server }) => readLog(studio, studio.installed.find(server).id),
};
