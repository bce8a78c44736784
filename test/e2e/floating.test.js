import assert from 'node:assert/strict';
import { join } from 'node:path';
import { startDesktop } from '../support/desktop.js';
import { afterTest } from '../support/hooks.js';
import { calls, startModel } from '../support/model.js';
import { Sandbox } from '../support/sandbox.js';
import { useNpm } from '../support/templates.js';
import { openWorkbench } from '../support/vscode.js';
import { isAlive, until } from '../support/wait.js';
import { readAnnouncements } from '../../mcp-runtime/peers/announcements';

const [BUTTON, PANEL] = ['MCP Studio button', 'MCP Studio'];
const BLUE = '0,95,184';

describe('the floating window', function () {
  this.timeout(240_000);
  let box;
  let desktop;
  beforeEach(() => (box = new Sandbox()));

  async function readyButton() {
    // It turns from grey to blue once it is connected.
    return desktop.window(BUTTON, ({ x, y }) => desktop.colourAt(x + 28, y + 9) === BLUE);
  }
  async function openPanel() {
    const { x, y } = await readyButton();
    desktop.input('mousemove', x + 28, y + 28, 'click', 1);
    // The composer's border is blue once it has the focus.
    return desktop.window(PANEL, (panel) => desktop.colourAt(panel.x + 17, panel.y + 550) === BLUE);
  }
  function type(line) {
    desktop.input('type', '--delay', 30, line);
    desktop.input('key', 'Return');
  }
  const history = (project) =>
    box.exists(box.inState('projects', project, 'history.jsonl'))
      ? box.read(box.inState('projects', project, 'history.jsonl'))
      : '';

  it('floats, answers, is dragged and remembered, becomes a window, and obeys the agent', async function () {
    useNpm(this, box, { node24: false });
    desktop = await startDesktop(this, box);
    await startModel(box, ({ results }) =>
      results.length > 0 ? 'Moved and hidden.' : calls(['core_fab_move', { x: 40, y: 700 }], ['core_panel_hide']),
    );
    await box.ok('config', 'set', 'approvals.mode', 'allow-all');
    box.write('tide.txt', 'high water');
    const first = box.spawn(['widget']);
    await first.expect(/floating button is on your screen/);
    const button = await readyButton();
    assert.deepEqual([button.width, button.height], [56, 56]);
    for (const state of [/_NET_WM_STATE_ABOVE/, /_NET_WM_STATE_SKIP_TASKBAR/, /_NET_FRAME_EXTENTS\S+ = 0, 0, 0, 0/])
      assert.match(button.properties, state);

    const panel = await openPanel();
    assert.deepEqual([panel.width, panel.height, panel.x + 428], [420, 600, button.x]);
    type('/project new tides');
    await until(() => history('tides').includes('Created project'));
    type('/cat tide.txt');
    await until(() => history('tides').includes('high water'));
    type('/transparency -15');
    await until(() => box.studio.settings.get('transparency') === 80);
    desktop.input('key', 'ctrl+t');
    await until(() => JSON.parse(box.read(box.inState('tabs.json'))).tabs.length === 2);
    desktop.input('key', 'ctrl+1');
    desktop.screenshot('floating-panel');

    desktop.input('mousemove', panel.x + 372, panel.y + 17, 'click', 1);
    const windowed = await desktop.window(
      PANEL,
      ({ properties }) => !/_NET_FRAME_EXTENTS\S+ = 0, 0, 0, 0|STATE_ABOVE/.test(properties),
    );
    assert.deepEqual([windowed.width, windowed.height], [420, 600]);
    await until(() => !desktop.find(BUTTON));
    desktop.screenshot('floating-windowed');
    desktop.input('windowactivate', '--sync', windowed.id, 'key', 'alt+F4');
    await until(() => !desktop.find(PANEL) && desktop.find(BUTTON));

    assert.match(await box.ok('widget'), /running already/);
    const again = await desktop.window(PANEL);
    desktop.input('mousemove', again.x + 200, again.y + 535, 'click', 1);
    type('Out of my way');
    await desktop.window(BUTTON, ({ x, y }) => x === 40 && y === 700);
    await until(() => !desktop.find(PANEL));

    desktop.input('mousemove', 68, 728, 'mousedown', 1);
    for (const step of [1, 2, 3, 4]) {
      desktop.input('mousemove', 68 + step * 20, 728 - step * 10);
      await desktop.window(BUTTON, ({ x }) => x === 40 + step * 20);
    }
    desktop.input('mouseup', 1);
    first.process.kill();
    assert.equal((await first.done).status, 0);
    box.spawn(['widget']);
    await desktop.window(BUTTON, ({ x, y }) => x === 120 && y === 660);
    await box.ok('call', 'core.fab_move', 'x=9000', 'y=-50');
    await desktop.window(BUTTON, ({ x, y }) => x === 1224 && y === 0);
  });

  it('starts from a real VS Code, and carries its project on and back', async function () {
    useNpm(this, box, { node24: false });
    desktop = await startDesktop(this, box);
    const { newChat, palette } = await openWorkbench(this, box);
    afterTest(async () => {
      for (const { pid } of readAnnouncements(box.inState('run'))) {
        process.kill(pid);
        await until(() => !isAlive(pid));
      }
    });
    box.write('tide.txt', 'high water');
    const chat = await newChat();
    await chat.send('/project new tides');
    await chat.sees('Created project');
    await palette('Open Floating Widget');
    await openPanel();
    type('/cat tide.txt');
    await chat.sees('high water');
    await chat.send('/fab');
    await chat.view.getByLabel('From the left').fill('300');
    await chat.view.getByLabel('From the top').fill('200');
    await chat.view.getByLabel('From the top').press('Enter');
    await desktop.window(BUTTON, ({ x, y }) => x === 300 && y === 200);
    desktop.screenshot('floating-with-editor');
    assert.match(history('tides'), /high water[^]*fab_move/);
  });

  it('opens in a browser, and says why, where there is no display', async () => {
    box.env.BROWSER = box.write(join(box.bin, 'browser'), `#!/bin/sh\necho "$1" > "${box.work}/opened"\n`, {
      mode: 0o755,
    });
    box.env.DISPLAY = '';
    await box.spawn(['widget']).expect(/native window could not load.*no display/, 'stderr');
    const link = await until(() => box.exists('opened') && box.read('opened').trim());
    assert.equal((await fetch(link)).status, 200);
  });
});
