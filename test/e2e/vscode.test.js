import assert from 'node:assert/strict';
import { screenshot } from '../support/browser.js';
import { ANSWER, prepareMainJob, PROMPT } from '../support/main-job.js';
import { Sandbox } from '../support/sandbox.js';
import { openWorkbench } from '../support/vscode.js';

describe('the packaged extension, in a real VS Code', function () {
  this.timeout(180_000);

  for (const theme of ['Dark Modern', 'Light Modern']) {
    it(`does the main job in the ${theme} theme`, async function () {
      const box = new Sandbox();
      const folder = await prepareMainJob(box);
      const { page, newChat } = await openWorkbench(this, box, {
        settings: { 'workbench.colorTheme': `Default ${theme}` },
      });
      const chat = await newChat();
      await page.getByRole('tab', { name: 'MCP Studio' }).click();
      await page.getByRole('treeitem', { name: /dev\.mcpwidget\.fs|Filesystem/ }).waitFor();
      await screenshot(page, `vscode empty ${theme}`);

      await chat.send(`/install ${folder}`);
      await chat.button('Install').click();
      await chat.sees('installed test.everything (1.0.0)');
      await chat.send(PROMPT);
      await chat.sees('Run gzip-file-as-resource?');
      await screenshot(page, `vscode approval ${theme}`);
      await chat.button('Allow').click();
      await chat.sees(ANSWER);
      await chat.view.locator('.hljs-keyword').waitFor();
      assert.equal(await chat.view.locator('.tool.done').count(), 3);

      const row = page.getByRole('treeitem').filter({ hasText: 'Everything' });
      await row.getByText('running').click();
      await page.getByRole('treeitem').filter({ hasText: /^echo/ }).waitFor();
      await chat.composer.fill('/c');
      await chat.view.getByRole('listbox').waitFor();
      await screenshot(page, `vscode answer ${theme}`);
      await row.hover();
      await row.getByRole('button', { name: 'Stop Server' }).click();
      await row.getByText('stopped').waitFor();
    });
  }
});
