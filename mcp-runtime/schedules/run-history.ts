import { statSync } from 'node:fs';
import { join } from 'node:path';
import { LIMITS } from '../protocol/limits';
import { runSchema, type Run } from '../protocol/schedules';
import { appendLine, linesBackwards } from '../state/json-lines';
import { withLock } from '../state/lock';
import { writePrivateFile } from '../state/write-file';

// A run that a crash left half recorded is among the very last.
const RECENT = 20;

const fileIn = (folder: string): string => join(folder, 'runs.jsonl');

/** The newest runs, the oldest of them first. */
export function readRuns(folder: string, limit = Infinity): Run[] {
  const runs: Run[] = [];
  for (const { value } of linesBackwards(fileIn(folder))) {
    const run = runSchema.safeParse(value).data;
    if (run && runs.push(run) >= limit) break;
  }
  return runs.reverse();
}

async function dropOlderHalf(file: string): Promise<void> {
  const from = statSync(file).size - LIMITS.runHistoryBytes / 2;
  const kept: string[] = [];
  for (const { value, offset } of linesBackwards(file)) {
    if (offset < from && kept.length > 0) break;
    if (value !== undefined) kept.push(`${JSON.stringify(value)}\n`);
  }
  await writePrivateFile(file, kept.reverse().join(''));
}

/** Records a run unless it is there already. Returns the record that stands. */
export async function recordRun(folder: string, run: Run): Promise<Run> {
  const existing = readRuns(folder, RECENT).find(({ id }) => id === run.id);
  if (existing) return existing;
  const file = fileIn(folder);
  await appendLine(file, run);
  if (statSync(file).size > LIMITS.runHistoryBytes) await withLock(file, () => dropOlderHalf(file));
  return run;
}
