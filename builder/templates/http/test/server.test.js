import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { test } from 'node:test';
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { SignJWT } from 'jose';
import edge from '../dist/edge.js';

const env = {
  MCP_URL: 'https://mcp.example.com/mcp',
  OAUTH_ISSUER: 'https://auth.example.com',
  OAUTH_SHARED_SECRET: randomUUID(),
};
const fetch = (url, init) => edge.fetch(new Request(url, init), env);

test('whoami names the owner of the token', async (t) => {
  const token = await new SignJWT({ iss: env.OAUTH_ISSUER, aud: env.MCP_URL, sub: 'user-1', client_id: 'test' })
    .setProtectedHeader({ alg: 'HS256' })
    .setExpirationTime('5m')
    .sign(Buffer.from(env.OAUTH_SHARED_SECRET));
  const requestInit = { headers: { Authorization: `Bearer ${token}` } };
  const client = new Client({ name: 'test', version: '1.0.0' });
  t.after(() => client.close());
  await client.connect(new StreamableHTTPClientTransport(new URL(env.MCP_URL), { fetch, requestInit }));

  const { content } = await client.callTool({ name: 'whoami', arguments: {} });
  assert.deepEqual(JSON.parse(content[0].text), { user: 'user-1', client: 'test', scopes: [] });
});

test('a client without a token is told where to get one', async () => {
  const response = await fetch(env.MCP_URL, { method: 'POST' });
  assert.equal(response.status, 401);
  const [, url] = /resource_metadata="(.*?)"/.exec(response.headers.get('www-authenticate'));
  assert.deepEqual((await (await fetch(url)).json()).authorization_servers, [env.OAUTH_ISSUER]);
});
