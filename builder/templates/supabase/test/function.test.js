import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';

// With the project's keys given inline, the function needs no backend to check a token.
const PROJECT = 'https://project.example.com';
const ENDPOINT = new URL('/functions/v1/mcp', PROJECT);
const header = { alg: 'ES256', kid: 'test' };
const { publicKey, privateKey } = await generateKeyPair(header.alg);
Object.assign(process.env, {
  SUPABASE_URL: PROJECT,
  SUPABASE_FUNCTION_SLUG: 'mcp',
  SUPABASE_PUBLISHABLE_KEY: 'sb_publishable_test',
  SUPABASE_JWKS: JSON.stringify({ keys: [{ ...(await exportJWK(publicKey)), ...header }] }),
});
const { default: edge } = await import('../supabase/functions/mcp/index.js');
const fetch = (url, init) => edge.fetch(new Request(url, init));

test('a signed-in user gets the tools and the widget', async (t) => {
  const token = await new SignJWT({ iss: `${PROJECT}/auth/v1`, aud: 'authenticated', sub: 'user-1' })
    .setProtectedHeader(header)
    .setExpirationTime('5m')
    .sign(privateKey);
  const transport = new StreamableHTTPClientTransport(ENDPOINT, { fetch, authProvider: { token: async () => token } });
  const client = new Client({ name: 'test', version: '1.0.0' });
  t.after(() => client.close());
  await client.connect(transport);

  assert.equal((await client.callTool({ name: 'whoami', arguments: {} })).content[0].text, 'Signed in as user-1.');
  const { _meta } = (await client.listTools()).tools.find(({ name }) => name === 'explore_table');
  const [page] = (await client.readResource({ uri: _meta.ui.resourceUri })).contents;
  assert.ok(page.text.includes('Table explorer'));
});

test('anyone else is sent to sign in', async () => {
  const { status, headers } = await fetch(ENDPOINT, { method: 'POST' });
  assert.equal(status, 401);
  const metadata = await fetch(/resource_metadata="(.*?)"/.exec(headers.get('www-authenticate'))[1]);
  assert.deepEqual((await metadata.json()).authorization_servers, [`${PROJECT}/auth/v1`]);
});
