import type { CallToolResult } from '@modelcontextprotocol/client';
import { App, applyDocumentTheme } from '@modelcontextprotocol/ext-apps';
import type { Page, Query } from '../src/tools';
import { version } from '../widget.manifest.json';
import { rowsTable } from './rows-table';

const app = new App({ name: 'my-mcp', version });
const name = document.getElementById('table') as HTMLInputElement;
const open = document.getElementById('open') as HTMLButtonElement;
const previous = document.getElementById('previous') as HTMLButtonElement;
const next = document.getElementById('next') as HTMLButtonElement;
const status = document.getElementById('status') as HTMLElement;
const area = document.getElementById('rows') as HTMLElement;
let requests = 0;

function fail(error: unknown): void {
  status.textContent = error instanceof Error ? error.message : String(error);
}

function show({ isError, content, structuredContent }: CallToolResult): void {
  if (isError) return fail(content.find((block) => block.type === 'text')?.text ?? 'The tool failed.');
  const page = structuredContent as Page;
  const { query, rows, more } = page;
  const { table, offset, limit } = query;
  name.value = table;
  status.textContent = rows.length ? `Rows ${offset + 1}–${offset + rows.length} of ${table}` : `No rows in ${table}`;
  area.replaceChildren(rowsTable(page, (column) => load({ ...query, order_by: column, offset: 0 })));
  previous.disabled = offset === 0;
  previous.onclick = () => load({ ...query, offset: Math.max(0, offset - limit) });
  next.disabled = !more;
  next.onclick = () => load({ ...query, offset: offset + limit });
}

function load(query: Query): void {
  const request = ++requests;
  status.textContent = 'Loading rows…';
  app.callServerTool({ name: 'explore_table', arguments: query }).then((result) => {
    // A slow answer must not replace a newer one.
    if (request === requests) show(result);
  }, fail);
}

function followTheme(): void {
  applyDocumentTheme(app.getHostContext()?.theme ?? 'light');
}

// Not a form: a sandboxed frame may not be allowed to submit one.
open.onclick = () => load({ table: name.value.trim() });
name.onkeydown = ({ key }) => {
  if (key === 'Enter') open.click();
};
app.addEventListener('toolresult', show);
app.addEventListener('toolcancelled', ({ reason }) => fail(reason ?? 'Cancelled.'));
app.addEventListener('hostcontextchanged', followTheme);
app.connect().then(followTheme, fail);
