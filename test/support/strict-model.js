import { request as forward } from 'node:http';
import { text } from 'node:stream/consumers';
import { listen, sendJson } from './http.js';
import { calls, startModel, useProvider } from './model.js';
import { brokenRules, READERS } from './provider-rules.js';

/** A script that makes these calls, each given as [name, arguments], and then says "Done". */
export const callOnce =
  (...list) =>
  ({ results }) =>
    results.length === 0 ? calls(...list) : 'Done';

/**
 * `startModel` behind an endpoint that answers 400 to what the provider refuses. `sent` has each request as READERS
 * gives it, and the script gets the latest as `wire`. Setting `rewrite` changes the next answer's stream.
 */
export async function startStrictModel(box, provider, script, chunkSize = 100_000) {
  const sent = [];
  const { mock, requests } = await startModel(box, (turn) => script({ ...turn, wire: sent.at(-1) }), {
    provider,
    chunkSize,
  });
  const model = { sent, requests };
  const { origin } = await listen(async (request, response) => {
    const body = await text(request);
    sent.push(READERS[provider](JSON.parse(body)));
    const broken = brokenRules(provider, sent.at(-1));
    if (broken.length > 0)
      return sendJson(response, { error: { type: 'invalid_request_error', message: broken.join(', ') } }, 400);
    const { rewrite = (stream) => stream } = model;
    model.rewrite = undefined;
    const pass = async (answer) => {
      const stream = rewrite(await text(answer));
      response.writeHead(answer.statusCode, answer.headers).end(stream);
    };
    forward(mock.url + request.url, { method: 'POST', headers: request.headers }, pass).end(body);
  });
  useProvider(box, provider, origin);
  return Object.assign(model, { origin });
}

/** Installs the raw server with these tools, read-only unless they say otherwise. Its answers start with `name`. */
export function installTools(box, name, tools, { env, ...manifest } = {}) {
  const whole = tools.map((tool) => ({
    inputSchema: { type: 'object' },
    annotations: { readOnlyHint: true },
    ...tool,
  }));
  const file = box.write(`${name}-tools.json`, JSON.stringify(whole));
  return box.install(name, { ...manifest, mcp: { env: { TOOLS_FILE: file, LABEL: name, ...env } } });
}
