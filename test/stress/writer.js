// Writes every kind of state until it is killed, and prints each write once it is acknowledged.
import { writeSync } from 'node:fs';
import { ProjectConversation } from '../../mcp-runtime/chat/project-conversation';
import { Studio } from '../../mcp-runtime/studio';

const studio = new Studio({ root: process.cwd(), env: process.env, workspace: () => process.cwd() });
const mcp = studio.installed.get('raw');
const conversation = new ProjectConversation(studio.projects.folder('shared'));
const turn = (id) => ({
  id,
  at: '',
  kind: 'prompt',
  input: id,
  status: 'done',
  parts: [{ type: 'markdown', text: 'x'.repeat(9000), model: { step: 0 } }],
});

const WRITES = {
  storage: (key) => studio.storage.update(mcp, undefined, () => ({ [key]: 'x' })),
  vault: (key) => studio.vault.write('test.raw', { [key]: 'x' }),
  tabs: (key) => studio.tabs.create({ name: key }),
  history: (key) => conversation.save(turn(key)),
  schedules: (key) => studio.schedules.save({ prompt: key, every: '600' }),
};

await Promise.all(
  Object.entries(WRITES).map(async ([kind, write]) => {
    for (let count = 0; ; count++) {
      const key = `${process.argv[2]}-${count}`;
      await write(key);
      writeSync(1, `${kind} ${key}\n`);
    }
  }),
);
