import assert from 'node:assert/strict';
import { screenshot } from '../support/browser.js';
import { installMcpUse1 } from '../support/mcp-use-1.js';
import { officialServer, Sandbox } from '../support/sandbox.js';
import { installTemplate } from '../support/templates.js';
import { openWorkbench } from '../support/vscode.js';
import { browserChat, showWidget } from '../support/widgets.js';
import { until } from '../support/wait.js';

const OFFICIAL = ['basic-react', 'budget-allocator', 'cohort-heatmap', 'system-monitor'];
const sees = (widget, text) => widget.getByText(text).first().waitFor();

async function click(widget, name) {
  // A frame moves when it gets its own height, and a click aimed before that would miss.
  await until(() => widget.locator('html').evaluate(() => window.innerHeight !== 240), 'the height');
  await widget.getByRole('button', { name }).click();
}

async function changes(locator, act) {
  const before = await locator.innerText();
  await act();
  await until(async () => (await locator.innerText()) !== before, `a change from ${before.slice(0, 40)}`);
}

/** Each line that shows a widget, and what a person then does with it. */
const APPS = {
  async '/call basic-react.get-time'(widget) {
    await sees(widget, /\d{4}-\d\d-\d\dT/);
    await changes(widget.getByText(/\d{4}-\d\d-\d\dT/), () => click(widget, 'Get Server Time'));
  },
  // This one calls no tool.
  async '/call budget-allocator.get-budget-data'(widget) {
    await sees(widget, 'Marketing');
    await changes(widget.locator('body'), () => widget.getByRole('slider').first().fill('60'));
  },
  async '/call cohort-heatmap.get-cohort-data'(widget) {
    await sees(widget, 'M11');
    // The server makes up new figures at each call.
    const row = widget.getByText(/^\d,\d{3}$/).first();
    await changes(row, () => widget.getByRole('combobox').last().selectOption('weekly'));
  },
  async '/call system-monitor.get-system-info'(widget) {
    await click(widget, 'Stop');
    await click(widget, 'Start');
    await sees(widget, /\d+%/);
  },
  async '/split 90'(widget) {
    await sees(widget, '45.00 each');
    await click(widget, 'Add a person');
    await sees(widget, '30.00 each');
  },
  async '/words to be or not to be'(widget) {
    await sees(widget, '6 words');
    await click(widget, 'Show more');
    await sees(widget, 'not: 1');
  },
  async '/call tides.show_tide harbour=Bergen'(widget) {
    await sees(widget, 'High water in Bergen');
    await click(widget, 'Next tide');
    await sees(widget, 'Next at noon');
  },
};

describe('widgets written for other hosts', function () {
  this.timeout(400_000);

  it('render and call their tools, in a browser and in a real VS Code', async function () {
    const box = new Sandbox();
    for (const template of ['mcp-use', 'app']) await installTemplate(this, box, template);
    await installMcpUse1(this, box);
    for (const name of OFFICIAL) {
      await box.install(name, { mcp: { args: [officialServer(name), '--stdio'] } });
    }
    box.write(box.inState('settings.json'), { approvals: { mode: 'allow-all' } });

    async function tryAll(surface, page, chat) {
      for (const [line, use] of Object.entries(APPS)) {
        await use(await showWidget(chat, line));
        await screenshot(page, `widget ${surface} ${line.replace('/call', '').slice(0, 14)}`);
      }
      assert.equal(await chat.view.locator('.widget').count(), Object.keys(APPS).length);
    }
    /** The chat prefers MCP Apps, so the other protocol is chosen in the Inspector. */
    async function tryAsChatGpt(inspector, tool, field, value, use) {
      await inspector.getByRole('button', { name: tool }).click();
      await inspector.getByRole('combobox', { name: 'Protocol' }).selectOption('ChatGPT Apps SDK');
      await inspector.getByRole('textbox', { name: field, exact: true }).fill(value);
      await inspector.getByRole('button', { name: 'Call', exact: true }).click();
      const widget = inspector.frameLocator('.widget iframe');
      await use(widget);
      assert.equal(await widget.locator('body').evaluate(() => typeof window.openai.callTool), 'function');
    }
    async function tryInspector(inspector) {
      await tryAsChatGpt(inspector, 'split_bill', 'total', '90', APPS['/split 90']);
      await inspector.getByRole('combobox', { name: 'Installed MCP' }).selectOption('test.tides');
      await tryAsChatGpt(inspector, 'show_tide', 'harbour', 'Bergen', APPS['/call tides.show_tide harbour=Bergen']);
    }

    const browser = await browserChat(this, box);
    await tryAll('browser', browser.page, browser.chat);
    await browser.chat.send('/inspect app-demo');
    await tryInspector(browser.page);
    await browser.page.close();

    const { page, newChat, frameWith } = await openWorkbench(this, box);
    const chat = await newChat();
    await tryAll('vscode', page, chat);
    await chat.send('/inspect app-demo');
    await tryInspector(await frameWith('nav[aria-label=Panes]'));
    await screenshot(page, 'vscode inspector');
  });
});
