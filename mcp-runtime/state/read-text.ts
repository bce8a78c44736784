import { readFileSync, statSync } from 'node:fs';
import { StudioError, systemCode } from '../protocol/errors';
import { formatBytes } from '../protocol/limits';
import { fileError } from './file-error';

function utf16Order([first, second]: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  // Without a byte-order mark, the zero half of an opening ASCII character gives the order away.
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return undefined;
}

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark, and anything else as Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const order = utf16Order(bytes);
  if (order) return new TextDecoder(order).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Without `stream`, Node 20 takes a Latin-1 shortcut that loses the euro sign and curly quotes.
    return new TextDecoder('windows-1252').decode(bytes, { stream: true });
  }
}

/** The text of a file as people save it, or undefined where there is no such file. */
export function readText(file: string, maxBytes: number): string | undefined {
  try {
    const stats = statSync(file);
    if (!stats.isFile()) throw new StudioError('damaged_file', `${file} is not a regular file.`);
    if (stats.size > maxBytes) {
      const sizes = `${formatBytes(stats.size)}, and the limit is ${formatBytes(maxBytes)}`;
      throw new StudioError('damaged_file', `${file} is too large: ${sizes}.`);
    }
    return decodeText(readFileSync(file));
  } catch (error) {
    if (systemCode(error) === 'ENOENT' || systemCode(error) === 'ENOTDIR') return undefined;
    throw fileError('read', file, error);
  }
}
