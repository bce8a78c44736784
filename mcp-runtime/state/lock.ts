import { randomUUID } from 'node:crypto';
import { mkdir, readdir, rename, rm, rmdir, stat, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { StudioError, systemCode } from '../protocol/errors';
import { fileError } from './file-error';
import { hasEnded, THIS_PROCESS } from './process-id';
import { keyedQueue } from './queue';

const HEARTBEAT_MS = 2000;
const STALE_MS = 20_000;
const WAIT_MS = 60_000;

// EPERM is how Windows refuses a rename onto an existing folder.
const HELD = new Set(['ENOTEMPTY', 'EEXIST', 'EPERM']);

const inTurn = keyedQueue();

const ignore = (): undefined => undefined;

async function release(lock: string, holder: string): Promise<void> {
  await rmdir(join(lock, holder)).catch(ignore);
  await rmdir(lock).catch(ignore);
}

async function releaseIfAbandoned(lock: string): Promise<void> {
  const [holder] = (await readdir(lock).catch(ignore)) ?? [];
  if (holder === undefined) return rmdir(lock).catch(ignore);
  const stats = await stat(join(lock, holder)).catch(ignore);
  if (hasEnded(holder) || (stats && Date.now() - stats.mtimeMs > STALE_MS)) await release(lock, holder);
}

async function acquire(lock: string, holder: string): Promise<void> {
  const draft = `${lock}.${holder}`;
  await mkdir(draft);
  try {
    await mkdir(join(draft, holder));
    for (const deadline = performance.now() + WAIT_MS; performance.now() < deadline;) {
      try {
        return await rename(draft, lock);
      } catch (error) {
        if (!HELD.has(systemCode(error) ?? '')) throw error;
      }
      await releaseIfAbandoned(lock);
      await delay(2 + Math.random() * 20);
      await utimes(join(draft, holder), new Date(), new Date());
    }
    throw new StudioError('file_failed', `Another Studio has held ${lock} for over a minute. Try again.`);
  } catch (error) {
    await rm(draft, { recursive: true, force: true }).catch(ignore);
    throw error;
  }
}

async function hold<T>(file: string, work: () => Promise<T> | T): Promise<T> {
  const lock = `${file}.lock`;
  const holder = `${THIS_PROCESS}@${randomUUID().slice(0, 8)}`;
  await acquire(lock, holder).catch((error: unknown) => {
    throw fileError('write', file, error);
  });
  const beat = (): void => void utimes(join(lock, holder), new Date(), new Date()).catch(ignore);
  const heartbeat = setInterval(beat, HEARTBEAT_MS).unref();
  try {
    return await work();
  } finally {
    clearInterval(heartbeat);
    await release(lock, holder);
  }
}

/**
 * Runs `work` while no other process or task holds the lock of `file`, whose folder must exist.
 *
 * The lock is a folder that holds one entry, named for its holder, and is renamed into place whole. A dead holder's
 * lock is broken by removing that very entry, so two processes that break it at once cannot remove each other's.
 */
export function withLock<T>(file: string, work: () => Promise<T> | T): Promise<T> {
  return inTurn(file, () => hold(file, work));
}
