import { plain, type Output } from './output';

// A longer cell pushes its own row over instead of widening every row.
const MAX_COLUMN = 44;

export function printTable(output: Output, columns: string[], rows: string[][]): void {
  const cells = [columns, ...rows].map((row) => row.map((cell) => plain(cell.replace(/\s+/g, ' '))));
  const widths = columns.map((_, column) =>
    cells.reduce((widest, row) => {
      const { length } = row[column] ?? '';
      return length > MAX_COLUMN ? widest : Math.max(widest, length);
    }, 0),
  );
  const lines = cells.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
  output.endLine();
  output.write(`${lines.map((line, index) => (index === 0 ? output.style('dim', line) : line)).join('\n')}\n`);
}
