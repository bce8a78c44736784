// Runs inside the extension host, which loads it as CommonJS.
const assert = require('node:assert/strict');
const { setTimeout: delay } = require('node:timers/promises');
const vscode = require('vscode');

const extension = () => vscode.extensions.getExtension('mcp-studio.mcp-studio');
const chatTabs = () =>
  vscode.window.tabGroups.all
    .flatMap(({ tabs }) => tabs)
    .filter(({ input }) => input?.viewType?.endsWith('mcpStudio.chat'));

async function chatsBecome(labels) {
  const current = () => chatTabs().map(({ label }) => label);
  for (let tries = 0; tries < 500 && current().join() !== labels.join(); tries++) await delay(20);
  assert.deepEqual(current(), labels);
}

const TESTS = {
  async 'registers every command that it contributes'() {
    await extension().activate();
    const registered = await vscode.commands.getCommands();
    const contributed = extension().packageJSON.contributes.commands.map(({ command }) => command);
    assert.deepEqual(
      contributed.filter((command) => !registered.includes(command)),
      [],
    );
  },

  async 'opens a panel for each new chat, and frees the name of one that is closed'() {
    await vscode.commands.executeCommand('mcpStudio.newChat');
    await vscode.commands.executeCommand('mcpStudio.newChat');
    await chatsBecome(['Chat', 'Chat 2']);
    await vscode.window.tabGroups.close(chatTabs()[1]);
    await chatsBecome(['Chat']);
    await vscode.commands.executeCommand('mcpStudio.newChat');
    await chatsBecome(['Chat', 'Chat 2']);
  },
};

exports.run = async () => {
  const { default: Mocha, Test } = await import('mocha');
  const mocha = new Mocha({ timeout: 30_000, failZero: true });
  for (const [title, test] of Object.entries(TESTS)) mocha.suite.addTest(new Test(title, test));
  const failures = [];
  await new Promise((resolve) =>
    mocha.run(resolve).on('fail', (test, error) => failures.push(`${test.title}: ${error.stack}`)),
  );
  if (failures.length > 0) throw new Error(failures.join('\n'));
};
