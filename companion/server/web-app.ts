import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { HttpBindings } from '@hono/node-server';
import { Hono } from 'hono';
import { getCookie, setCookie } from 'hono/cookie';
import { getMimeType } from 'hono/utils/mime';
import {
  bearerToken,
  isLocalRequest,
  newToken,
  sameToken,
  type FailedAttempts,
} from '../../mcp-runtime/listeners/guard';
import { pageHtml, pagePolicy, VIEWS } from '../../mcp-runtime/session/page';
import { WIDGET_PATH } from '../../mcp-runtime/widgets/pages';

type WebApp = Hono<{ Bindings: HttpBindings }>;

/** The page and its files. The sign-in link's token opens them, and leaves a cookie for reloads. */
export function webApp(root: string, token: string, failures: FailedAttempts): WebApp {
  const app: WebApp = new Hono();
  // A browser sends its cookies to every port of a host, so this one is not the token, and opens only static files.
  const pass = newToken();

  app.use(async (context, next) => {
    const { headers, socket } = context.env.incoming;
    context.header('Referrer-Policy', 'no-referrer');
    context.header('X-Content-Type-Options', 'nosniff');
    context.header('Cache-Control', 'no-store');
    if (!isLocalRequest(headers)) return context.text('Studio answers only its own pages.', 403);
    const cookie = `mcp-studio-${socket.localPort ?? 0}`;
    if (sameToken(context.req.query('token') ?? bearerToken(headers.authorization), token)) {
      setCookie(context, cookie, pass, { httpOnly: true, sameSite: 'Strict', path: '/' });
    } else if (!sameToken(getCookie(context, cookie), pass)) {
      return context.text('Open the link that "mcp-studio serve" printed. It signs you in.', failures.record());
    }
    return next();
  });

  app.get('/', (context) => {
    const nonce = newToken();
    const host = context.req.header('host') ?? '';
    // frame-src also stops a widget from taking its own frame to another address.
    const allowed = [`connect-src ws://${host}`, `frame-src http://${host}${WIDGET_PATH}`, "frame-ancestors 'none'"];
    context.header('Content-Security-Policy', pagePolicy(nonce, "'self'", allowed));
    const view = VIEWS.find((name) => name === context.req.query('view')) ?? 'chat';
    return context.html(pageHtml({ view, assets: 'assets', nonce, data: { shell: 'browser', widgets: WIDGET_PATH } }));
  });

  app.get('/assets/:name{[\\w-]+\\.\\w+}', async (context) => {
    const name = context.req.param('name');
    const body = await readFile(join(root, 'dist', 'webviews', name)).catch(() => undefined);
    return body ? context.body(body, 200, { 'Content-Type': getMimeType(name) ?? 'text/plain' }) : context.notFound();
  });

  return app;
}
