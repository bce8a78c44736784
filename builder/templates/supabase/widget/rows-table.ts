import type { Page } from '../src/tools';

/** Names and values go in as text, never as HTML: other users may have written them. */
export function rowsTable({ query, rows }: Page, sortBy: (column: string) => void): HTMLTableElement {
  const table = document.createElement('table');
  const columns = Object.keys(rows[0] ?? {});

  const head = table.createTHead().insertRow();
  for (const column of columns) {
    const cell = head.appendChild(document.createElement('th'));
    if (column === query.order_by) cell.setAttribute('aria-sort', 'ascending');
    const button = cell.appendChild(document.createElement('button'));
    button.textContent = column;
    button.onclick = () => sortBy(column);
  }

  const body = table.createTBody();
  for (const row of rows) {
    const line = body.insertRow();
    for (const value of columns.map((column) => row[column])) {
      line.insertCell().textContent = typeof value === 'string' ? value : JSON.stringify(value);
    }
  }
  return table;
}
