import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { AsyncEntry } from '@napi-rs/keyring';
import { messageOf } from '../protocol/errors';
import { writePrivateFile } from '../state/write-file';

export type KeyStore = 'keychain' | 'file';

/** Where a vault's key is. The id keeps the keys of several state folders apart in one keychain. */
export interface KeyPlace {
  key_store: KeyStore;
  key_id: string;
}

const SERVICE = 'mcp-studio';
const KEY_BYTES = 32;

async function keychainEntry(id: string): Promise<AsyncEntry> {
  const { AsyncEntry } = await import('@napi-rs/keyring');
  // Left to itself on Linux, it falls back to kernel keys, which a reboot loses.
  return new AsyncEntry(SERVICE, `vault-${id}`, { linux: { store: 'secret-service' } });
}

/** Makes a key, in the OS keychain if one answers and else in `keyFile`. */
export async function createKey(keyFile: string, useKeychain: boolean): Promise<{ place: KeyPlace; key: Buffer }> {
  const id = randomBytes(8).toString('hex');
  const key = randomBytes(KEY_BYTES);
  if (useKeychain) {
    try {
      const entry = await keychainEntry(id);
      await entry.setPassword(key.toString('base64'));
      if ((await entry.getPassword()) === key.toString('base64')) {
        return { place: { key_store: 'keychain', key_id: id }, key };
      }
    } catch {
      // No keychain here. Settings and doctor say where the key is instead.
    }
  }
  // A key file that is already there may open a vault that was moved aside, so it is used, not replaced.
  const place: KeyPlace = { key_store: 'file', key_id: id };
  const existing = await loadKey(place, keyFile).catch(() => undefined);
  if (!existing) await writePrivateFile(keyFile, `${key.toString('base64')}\n`);
  return { place, key: existing ?? key };
}

/** Throws with the reason where the key is out of reach. */
export async function loadKey(place: KeyPlace, keyFile: string): Promise<Buffer> {
  const inFile = place.key_store === 'file';
  const where = inFile ? keyFile : 'the OS keychain';
  const read = async (): Promise<string | null | undefined> =>
    inFile ? readFile(keyFile, 'utf8') : (await keychainEntry(place.key_id)).getPassword();
  const stored = await read().catch((error: unknown) => {
    throw new Error(`its key is in ${where}, which cannot be read (${messageOf(error)})`);
  });
  const key = Buffer.from(stored ?? '', 'base64');
  if (key.length !== KEY_BYTES) throw new Error(`its key is missing from ${where}`);
  return key;
}
