import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';

async function connect(t, env = {}) {
  const client = new Client({ name: 'test', version: '1.0.0' });
  t.after(() => client.close());
  await client.connect(new StdioClientTransport({ command: process.execPath, args: ['dist/index.js'], env }));
  return client;
}

test('greet uses the stored greeting', async (t) => {
  const client = await connect(t, { GREETING: 'Ahoy' });
  const { content } = await client.callTool({ name: 'greet', arguments: { name: 'world' } });
  assert.equal(content[0].text, 'Ahoy, world!');
});

test('api_get says that it needs a key', async (t) => {
  const client = await connect(t);
  const { isError, content } = await client.callTool({ name: 'api_get', arguments: { path: '/status' } });
  assert.equal(isError, true);
  assert.match(content[0].text, /API key is not set/);
});
