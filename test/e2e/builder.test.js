import assert from 'node:assert/strict';
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { screenshot } from '../support/browser.js';
import { Sandbox } from '../support/sandbox.js';
import { useNpm } from '../support/templates.js';
import { openWorkbench } from '../support/vscode.js';
import { until } from '../support/wait.js';
import { browserChat } from '../support/widgets.js';

describe('the Builder, on its surfaces', function () {
  this.timeout(300_000);
  let box;
  beforeEach(() => (box = new Sandbox()));

  it('in a real VS Code: a saved edit shows in the next call, an error in Problems, and a moved folder is found again', async function () {
    useNpm(this, box, { node24: false });
    const settings = { 'files.autoSave': 'off', 'editor.autoClosingBrackets': 'never' };
    const { page, newChat, palette } = await openWorkbench(this, box, { settings });
    const chat = await newChat();
    await chat.send('/build-mcp new --id hello');
    await chat.button('Install').click();
    await chat.view.getByText(/installed local\.hello/).waitFor({ timeout: 120_000 });
    await chat.send('/greet Ada');
    await chat.sees('Hello, Ada!');

    await palette('Focus on Builder View');
    const tree = page.getByRole('tree', { name: 'Builder' });
    for (const name of [/^local\.hello|^Hello/, /src/, /tools\.ts/])
      await tree.getByRole('treeitem', { name }).first().click();
    await palette('View: Move Editor into Next Group');
    const folder = box.inState('built', 'local.hello');
    // Short, as the editor takes it a character at a time.
    const source =
      "import * as z from 'zod'; export const registerTools = (server: any) => server.tool('greet', { name: z.string() }, ({ name }: any) => ({ content: [{ type: 'text', text: `Hello, ${name}!` }] }));";
    async function save(text) {
      await page.locator('.editor-instance .monaco-editor').click();
      await page.keyboard.press('Control+A');
      await page.keyboard.insertText(text);
      await page.keyboard.press('Control+S');
    }
    await save(source.replace('${name}!', '${name}, from the edit!'));
    await page
      .locator('.part.statusbar')
      .getByText(/(Building|Rebuilt) local\.hello/)
      .waitFor();
    await chat.send('/greet Bo');
    await chat.sees('Hello, Bo, from the edit!');

    await save(source.replace('${name}!', '${nome}!'));
    await palette('Problems: Focus on Problems View');
    await page.locator('.markers-panel').getByText('MCP Studio build').first().waitFor();
    await screenshot(page, 'vscode builder');
    await save(source);
    await page.locator('.part.statusbar').getByText('Rebuilt local.hello').waitFor();

    const moved = join(box.work, 'moved');
    renameSync(folder, moved);
    const row = tree.getByRole('treeitem').filter({ hasText: 'folder missing' });
    await row.hover();
    await row.getByRole('button', { name: /Locate|Find/ }).click();
    const input = page.locator('.quick-input-widget input.input');
    await page.locator('.quick-input-list .monaco-list-row').first().waitFor();
    await input.fill(`${moved}/`);
    await page.locator('.quick-input-list').getByText('node_modules').waitFor();
    await page.getByRole('button', { name: 'OK' }).click();
    await tree
      .getByRole('treeitem')
      .filter({ hasText: /ready|running/ })
      .waitFor();
    await chat.send('/greet Cy');
    await chat.sees('Hello, Cy!');
  });

  it('in a browser: shows the builds, and saves an edit', async function () {
    await box.ok('build', 'new', '--id', 'hello');
    const { page, chat } = await browserChat(this, box);
    await chat.send('/build-mcp open');
    await page.getByRole('navigation', { name: 'Builds' }).getByText('Hello').click();
    await chat.sees('not built');
    await page.getByRole('combobox', { name: 'File' }).selectOption({ label: 'README.md' });
    const editor = page.getByRole('textbox', { name: 'README.md' });
    assert.match(await editor.inputValue(), /Hello/);
    await screenshot(page, 'builder page');
    await editor.fill('# Mine\n');
    await page.getByRole('button', { name: /^Save/ }).click();
    await until(() => box.read(box.inState('built/local.hello/README.md')) === '# Mine\n');
  });
});
