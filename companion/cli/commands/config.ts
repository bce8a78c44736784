import { text as readAll } from 'node:stream/consumers';
import { findKey, missingSetting, PROVIDER_KEYS } from '../../../mcp-runtime/agent/choose-model';
import { MASK } from '../../../mcp-runtime/auth/secrets';
import { StudioError } from '../../../mcp-runtime/protocol/errors';
import { SETTING_KEYS, settingKey } from '../../../mcp-runtime/state/settings';
import type { Invocation } from '../invocation';
import { stdout } from '../terminal/output';
import { printTable } from '../terminal/table';

/** Set like a setting, but kept in the vault, for the provider that is chosen. */
const API_KEY = 'agent.api_key';

async function valueOf({ studio }: Invocation, key: string): Promise<string | number | undefined> {
  if (key !== API_KEY) return studio.settings.get(settingKey(key));
  const provider = studio.settings.get('agent.provider');
  return provider && (await findKey(studio, provider)) && MASK;
}

async function setApiKey(invocation: Invocation, given?: string): Promise<void> {
  const { settings, vault } = invocation.studio;
  const provider = settings.get('agent.provider');
  if (!provider) throw missingSetting('Choose a provider before giving its key.', 'agent.provider');
  const key =
    given ??
    (process.stdin.isTTY
      ? await invocation.keyboard().read('API key: ', { secret: true })
      : await readAll(process.stdin));
  if (given === undefined && !key?.trim())
    throw new StudioError('invalid_input', 'No key was given, so nothing was changed.');
  await vault.write(PROVIDER_KEYS, { [provider]: key?.trim() });
}

export async function configGet(invocation: Invocation, key?: string): Promise<number> {
  const { studio, options } = invocation;
  if (key === undefined) {
    const entries = SETTING_KEYS.map((each) => [each, studio.settings.get(each) ?? null] as const);
    if (options.json) stdout.json(Object.fromEntries(entries));
    else
      printTable(
        stdout,
        ['SETTING', 'VALUE'],
        entries.map(([each, value]) => [each, String(value ?? '')]),
      );
    return 0;
  }
  const value = await valueOf(invocation, key);
  if (options.json) stdout.json(value ?? null);
  else if (value !== undefined) stdout.line(String(value));
  return 0;
}

export async function configSet(invocation: Invocation, key: string, value?: string): Promise<number> {
  if (key === API_KEY) await setApiKey(invocation, value);
  else if (value !== undefined) await invocation.studio.settings.set({ [settingKey(key)]: value });
  else throw new StudioError('invalid_input', `Give a value for ${settingKey(key)}, or "" to restore its default.`);
  return configGet(invocation, key);
}
