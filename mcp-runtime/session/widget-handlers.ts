import { callTool } from '../calls/call-tool';
import type { Caller } from '../calls/caller';
import { readResource } from '../calls/resources';
import { StudioError } from '../protocol/errors';
import { formatBytes, LIMITS } from '../protocol/limits';
import { isCallableByWidget } from '../protocol/widget-meta';
import type { Handlers, RequestContext } from './handler';

/** Without a tab, as in the Inspector, a widget's questions show in every view. */
function widgetCaller({ studio, client, caller }: RequestContext, tab?: string): Caller {
  return { ...(tab === undefined ? caller : studio.tabs.get(tab).besideTurns()), client, origin: 'widget' };
}

export const widgetHandlers: Handlers<'widget'> = {
  async 'widget:open'({ studio, caller }, request) {
    const { openWidget } = await import('../widgets/open-widget');
    const project = request.project && studio.projects.info(request.project)?.slug;
    return openWidget(studio, { ...caller, project }, studio.installed.get(request.server), request);
  },
  'widget:call'(context, { tab, server, tool, args, protocol }) {
    const { studio } = context;
    const permits = (definition: Parameters<typeof isCallableByWidget>[0]): boolean =>
      isCallableByWidget(definition, protocol === 'openai');
    return callTool(studio, widgetCaller(context, tab), { mcp: studio.installed.get(server), tool, args, permits });
  },
  'widget:read': (context, { tab, server, uri }) =>
    readResource(context.studio, widgetCaller(context, tab), context.studio.installed.get(server), uri),
  'widget:recall': ({ studio }, { tab, part }) => studio.tabs.get(tab).widgets.read(part),
  'widget:save'({ studio }, { tab, part, memory }) {
    if (JSON.stringify(memory).length > LIMITS.widgetStateBytes) {
      throw new StudioError('invalid_input', `A widget can save ${formatBytes(LIMITS.widgetStateBytes)} at most.`);
    }
    return studio.tabs.get(tab).widgets.save(part, studio.secrets.mask(memory));
  },
};
