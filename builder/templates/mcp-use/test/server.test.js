import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { Client, StreamableHTTPClientTransport } from '@modelcontextprotocol/client';
import server from '../.mcp-use/build/index.js';

const client = new Client({ name: 'test', version: '1.0.0' });
const fetch = (url, init) => server.fetch(new Request(url, init));
before(() => client.connect(new StreamableHTTPClientTransport(new URL('http://localhost/mcp'), { fetch })));
after(() => client.close());

test('count_words ranks the words, whatever their case', async () => {
  const args = { text: 'Green tea, black tea. Tea!', top: 1 };
  const { structuredContent } = await client.callTool({ name: 'count_words', arguments: args });
  assert.deepEqual(structuredContent, { total: 5, distinct: 3, frequent: [{ word: 'tea', count: 3 }] });
});

test('count_words has a widget', async () => {
  const { _meta } = (await client.listTools()).tools.find(({ name }) => name === 'count_words');
  const [page] = (await client.readResource({ uri: _meta.ui.resourceUri })).contents;
  assert.ok(page.text.includes('Show more'));
});

test('reverse_text keeps an accent with its letter', async () => {
  const { content } = await client.callTool({ name: 'reverse_text', arguments: { text: 'cafe\u0301' } });
  assert.equal(content[0].text, 'e\u0301fac');
});
