import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findOnPath } from '../../scripts/run.mjs';
import { screenshot } from '../support/browser.js';
import { Child } from '../support/child.js';
import { need } from '../support/hooks.js';
import { startModel } from '../support/model.js';
import { Sandbox } from '../support/sandbox.js';
import { until } from '../support/wait.js';
import { browserChat } from '../support/widgets.js';

describe('voice', function () {
  this.timeout(120_000);
  let box;
  beforeEach(() => (box = new Sandbox()));
  const run = (name, ...args) => promisify(execFile)(name, args, { env: box.env });

  /** A sound server of the test's own, whose microphone hears what `say` plays. */
  async function startMicrophone(test) {
    need(
      test,
      ['pulseaudio', 'espeak-ng', 'pocketsphinx_continuous'].every((name) => findOnPath(name)),
      'PulseAudio, espeak-ng and pocketsphinx',
    );
    const socket = join(box.dir, 'pulse');
    box.env.PULSE_SERVER = `unix:${socket}`;
    const modules = [
      `module-native-protocol-unix socket=${socket} auth-anonymous=1`,
      'module-null-sink sink_name=room norewinds=1',
      'module-remap-source master=room.monitor source_name=microphone',
    ];
    new Child(
      'pulseaudio',
      ['-n', '--exit-idle-time=-1', '--disable-shm', ...modules.flatMap((each) => ['-L', each])],
      { env: { ...box.env, DBUS_SESSION_BUS_ADDRESS: 'disabled:' } },
    );
    await until(() => run('pactl', 'set-default-source', 'microphone').catch(() => false), 'the microphone');
    return async (words) => {
      await run('espeak-ng', '-v', 'en-us', '-s', '130', '-w', join(box.dir, 'said.wav'), words);
      await run('paplay', '--device=room', join(box.dir, 'said.wav'));
    };
  }

  /** Without the browser's own dictation, as in the editor and the native window. */
  async function openChat(test) {
    const { page, chat } = await browserChat(test, box);
    await page.addInitScript(() => delete window.SpeechRecognition && delete window.webkitSpeechRecognition);
    await page.reload();
    await chat.ready();
    return { page, chat, listening: page.getByRole('status', { name: 'Listening' }) };
  }

  it('sends each spoken phrase as a prompt, through a local transcriber or an endpoint', async function () {
    const say = await startMicrophone(this);
    const { mock } = await startModel(box, ({ prompt }) => `You said: ${prompt}`);
    const grammar = box.write(
      'phrases.gram',
      '#JSGF V1.0;\ngrammar phrases;\npublic <phrase> = what time is it | open the window | good morning;\n',
    );
    await box.ok(
      'config',
      'set',
      'voice.command',
      `pocketsphinx_continuous -jsgf "${grammar}" -logfn /dev/null -infile {file}`,
    );
    const { page, chat, listening } = await openChat(this);
    await chat.button('Keep listening').click();
    await listening.waitFor();
    for (const words of ['what time is it', 'open the window']) {
      await say(words);
      await chat.sees(`You said: ${words}`);
    }
    await screenshot(page, 'voice');
    await chat.button('Stop listening').click();

    mock.prependFixture({
      match: { endpoint: 'transcription' },
      response: { transcription: { text: '/clear is only words' } },
    });
    await box.studio.settings.set({ 'voice.command': '', 'voice.url': `${mock.url}/v1` });
    await chat.button('Say one phrase').click();
    await listening.waitFor();
    await say('good morning');
    await chat.sees('You said: /clear is only words');
    await listening.waitFor({ state: 'detached' });
    assert.equal(await page.locator('article.turn').count(), 3);
  });

  it('says what to set up, with no transcriber and with no microphone', async function () {
    box.env.PULSE_SERVER = `unix:${join(box.dir, 'none')}`;
    box.env.ALSA_CONFIG_PATH = box.write('alsa.conf', '');
    const { chat } = await openChat(this);
    await chat.button('Say one phrase').click();
    await chat.sees('Voice needs a transcriber');
    await box.ok('config', 'set', 'voice.command', 'true');
    await chat.button('Say one phrase').click();
    await chat.sees('There is no microphone');
  });
});
