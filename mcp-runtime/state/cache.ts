import { readFileSync } from 'node:fs';
import { cachedByStamp } from './file-stamp';
import { writePrivateFile } from './write-file';

/** Cache files may be deleted or damaged at any time, so every failure is a miss. */
export const readCache = cachedByStamp((file): unknown => {
  try {
    return JSON.parse(readFileSync(file, 'utf8'));
  } catch {
    return undefined;
  }
});

export async function writeCache(file: string, value: unknown): Promise<void> {
  await writePrivateFile(file, JSON.stringify(value), { fsync: false }).catch(() => undefined);
}
