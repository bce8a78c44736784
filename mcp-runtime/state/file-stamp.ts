import { statSync } from 'node:fs';

/** Changes whenever the file is edited or replaced; empty where it cannot be seen. */
export function fileStamp(file: string): string {
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    return stats ? `${stats.ino}:${stats.size}:${stats.mtimeMs}:${stats.ctimeMs}` : '';
  } catch {
    return '';
  }
}

/** Wraps `read` so that it runs again only when its file has changed. */
export function cachedByStamp<T>(read: (file: string) => T): (file: string) => T {
  const cache = new Map<string, { stamp: string; value: T }>();
  return (file) => {
    const stamp = fileStamp(file);
    const hit = cache.get(file);
    if (hit?.stamp === stamp) return hit.value;
    const value = read(file);
    cache.set(file, { stamp, value });
    return value;
  };
}
