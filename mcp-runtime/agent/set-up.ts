import { cancelled } from '../calls/abort';
import type { TurnContext } from '../chat/turn-context';
import { formValues } from '../protocol/fields';
import type { Answer, Ask, Field } from '../protocol/questions';
import { findKey, missingSetting, PROVIDER_KEYS } from './choose-model';
import { PROVIDERS, type ProviderId } from './providers';

const asker = 'MCP Studio';

async function ask({ studio, caller }: TurnContext, question: Ask): Promise<Answer> {
  const answer = await studio.questions.ask(caller, question);
  if (answer.action !== 'accept') throw cancelled('No model was chosen. /commands work without one.');
  return answer;
}

function fieldsFor(id: ProviderId, hasKey: boolean): Field[] {
  const { defaultModel, defaultAddress } = PROVIDERS[id];
  const model: Field = { key: 'model', type: 'text', label: 'Model', required: true, default: defaultModel };
  const key: Field = {
    key: 'key',
    type: 'text',
    label: 'API key',
    secret: true,
    description: 'Kept in the encrypted vault.',
  };
  if (defaultAddress)
    return [{ ...key, required: !hasKey, placeholder: hasKey ? 'Leave empty to use the one found' : '' }, model];
  const address = 'http://localhost:11434/v1';
  return [
    { key: 'address', type: 'text', label: 'Address', required: true, format: 'uri', default: address },
    model,
    key,
  ];
}

/** Asks which provider to use, those with a key at hand first, and saves the choice. */
export async function setUpModel(context: TurnContext): Promise<void> {
  const { studio, caller, out } = context;
  const ids = Object.keys(PROVIDERS) as ProviderId[];
  const keys = await Promise.all(ids.map((id) => findKey(studio, id).catch(() => undefined)));
  const ready = ids.filter((_, index) => keys[index]);
  if (!caller.client.attended || caller.client.kind === 'mobile') {
    const found = ready.length > 0 ? ` Found a key for: ${ready.join(', ')}.` : '';
    throw missingSetting(
      `No model provider is chosen (${ids.join(', ')}), so only /commands work.${found}`,
      'agent.provider',
    );
  }

  const options = [...new Set([...ready, ...ids])].map((id) => ({
    value: id,
    label: PROVIDERS[id].label,
    description: ready.includes(id)
      ? 'Key found'
      : PROVIDERS[id].defaultAddress
        ? 'Needs an API key'
        : 'Ollama, LM Studio, OpenRouter…',
  }));
  const id = (await ask(context, { shape: 'select_one', asker, message: 'Which model should answer?', options }))
    .value as ProviderId;
  const fields = fieldsFor(id, ready.includes(id));
  const values = formValues(
    await ask(context, { shape: 'form', asker, message: `Set up ${PROVIDERS[id].label}`, fields }),
  );
  const text = (key: string): string => String(values[key] ?? '').trim();

  if (text('key')) await studio.vault.write(PROVIDER_KEYS, { [id]: text('key') });
  // An address that was set for another provider must not get this one's key.
  const keepAddress = PROVIDERS[id].defaultAddress && (studio.settings.get('agent.provider') ?? id) === id;
  await studio.settings.set({
    'agent.provider': id,
    'agent.model': text('model'),
    ...(!keepAddress && { 'agent.base_url': text('address') }),
  });
  out.info(`Using ${text('model')} (${PROVIDERS[id].label}). "/config agent" changes it.`);
}
