import assert from 'node:assert/strict';
import { after, before, test } from 'node:test';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';

const client = new Client({ name: 'test', version: '1.0.0' });
before(() => client.connect(new StdioClientTransport({ command: process.execPath, args: ['dist/index.js'] })));
after(() => client.close());

test('split_bill rounds each share up', async () => {
  const { structuredContent } = await client.callTool({ name: 'split_bill', arguments: { total: 100, people: 3 } });
  assert.deepEqual(structuredContent, { total: 100, people: 3, each: 33.34 });
});

test('split_bill names a widget for each kind of host', async () => {
  const { _meta } = (await client.listTools()).tools.find(({ name }) => name === 'split_bill');
  for (const [uri, mimeType] of [
    [_meta.ui.resourceUri, 'text/html;profile=mcp-app'],
    [_meta['openai/outputTemplate'], 'text/html+skybridge'],
  ]) {
    const [page] = (await client.readResource({ uri })).contents;
    assert.equal(page.mimeType, mimeType);
    assert.ok(page.text.includes('Add a person'));
  }
});
