import assert from 'node:assert/strict';
import { screenshot } from '../support/browser.js';
import { listen } from '../support/http.js';
import { calls, startModel } from '../support/model.js';
import { Sandbox } from '../support/sandbox.js';
import { until } from '../support/wait.js';
import { browserChat, installWidgets, showWidget } from '../support/widgets.js';

/** A loopback site that notes the paths it is asked for. */
async function site(html = '<p>A nested page</p>') {
  const asked = [];
  const { origin } = await listen((request, response) => {
    asked.push(request.url);
    response.writeHead(200, { 'Content-Type': 'text/html', 'Access-Control-Allow-Origin': '*' }).end(html);
  });
  return { origin, asked };
}

describe('the widget host', () => {
  let box;
  beforeEach(() => (box = new Sandbox()));

  it('shows the loading state during a slow tool, tells the model its state, and has that again after a reload', async function () {
    await installWidgets(box);
    const { requests } = await startModel(box, () => 'The button.');
    const { page, chat } = await browserChat(this, box);
    await chat.send('/project new words');
    await chat.sees('Created project');
    const widget = await showWidget(chat, '/call w.show word=tide ms=2000');
    await widget.getByText('Loading tide').waitFor();
    await chat.sees('Fetching the word');
    await widget.getByText('tide, clicked 0').waitFor();
    await widget.getByText('More').click();
    await widget.getByText('tide, clicked 1').waitFor();
    await until(() => box.exists(box.inState('projects/words/widgets')));
    await widget.getByText('Ask').click();
    await chat.sees('The button.');
    assert.match(JSON.stringify(requests[0].messages), /clicks\W+1/);
    const offered = requests[0].tools.map((tool) => tool.function.name);
    assert.ok(offered.includes('w_show') && !offered.includes('w_app_only'));

    await page.reload();
    await page.frameLocator('.widget iframe').getByText('tide, clicked 1').waitFor();
  });

  it('gets the input while the model still writes it', async function () {
    await installWidgets(box);
    const word = `begin-${'and-on-'.repeat(40)}end`;
    await startModel(box, ({ results }) => (results.length > 0 ? 'Shown.' : calls(['w_show', { word }])), {
      latency: 80,
    });
    const { page, chat } = await browserChat(this, box);
    const widget = await showWidget(chat, 'Show me');
    await widget.getByText(/^Loading begin-[and\-o]*$/).waitFor();
    await widget.getByText(`${word}, clicked 0`).waitFor();
    await chat.sees('Shown.');
    assert.equal(await page.locator('.widget').count(), 1);
  });

  it('V2: loads declared origins, nested frames too, and reaches nothing else', async function () {
    const [declared, other] = await Promise.all([site(), site()]);
    const uses = ({ origin }) =>
      `<iframe src="${origin}/frame"></iframe><img src="${origin}/image"><script src="${origin}/script"></script>`;
    await installWidgets(box, {
      DECLARED: declared.origin,
      PAGE_FILE: box.write('page.html', `${uses(declared)}${uses(other)}<p>Ready</p>`),
    });
    const { page, chat, served } = await browserChat(this, box);
    const widget = await showWidget(chat, '/call w.custom');
    await widget.frameLocator('iframe >> nth=0').getByText('A nested page').waitFor();
    await widget.waitForLoadState('load');
    const reach = (url) =>
      widget.evaluate(
        (to) =>
          fetch(to).then(
            () => true,
            () => false,
          ),
        url,
      );
    assert.deepEqual(await Promise.all([declared.origin, other.origin, served.origin].map(reach)), [
      true,
      false,
      false,
    ]);
    assert.deepEqual(declared.asked.sort(), ['/', '/frame', '/image', '/script']);

    await assert.rejects(
      widget.evaluate(() => window.parent.document.title),
      /SecurityError/,
    );
    await assert.rejects(
      widget.evaluate(() => window.parent.sessionStorage),
      /SecurityError/,
    );
    const known = await widget.evaluate(() =>
      JSON.stringify([
        window.origin,
        window.location.href,
        document.referrer,
        document.cookie,
        document.documentElement.outerHTML,
        window.openai,
      ]),
    );
    assert.ok(known.startsWith('["null"') && !known.includes(served.token));

    await widget.evaluate((url) => window.open(url), `${other.origin}/link`);
    await chat.sees(`Open ${other.origin}/link?`);
    await chat.button('Cancel').click();
    const blocked = page.waitForEvent(
      'console',
      (message) => /frame-src/.test(message.text()) && !/\/frame\b/.test(message.text()),
    );
    await widget.evaluate((url) => void (window.location.href = url), `${other.origin}/leave`);
    await blocked;
    assert.deepEqual(other.asked, []);
  });

  it("calls only its own server's open tools, and only through approvals", async function () {
    await Promise.all([installWidgets(box), box.install('raw')]);
    const { chat } = await browserChat(this, box);
    const widget = await showWidget(chat, '/call w.show word=a');
    await widget.getByText('a, clicked 0').waitFor();
    const call = (name) =>
      widget.evaluate((tool) => window.openai.callTool(tool, {}).then(({ result }) => result, String), name);
    assert.equal(await call('hello'), 'hello ran');
    assert.equal(await call('app_only'), 'app_only ran');
    for (const name of ['closed', 'pid', 'raw.pid', 'test.raw.pid', 'raw_pid'])
      assert.match(await call(name), /^Error: /);

    const denied = call('erase');
    await chat.button('Deny').click();
    assert.match(await denied, /^Error: .*denied/i);
    const allowed = call('erase');
    await chat.button('Allow').click();
    assert.equal(await allowed, 'erase ran');
  });

  it("shows MCP-UI's three forms, and answers their tool calls", async function () {
    const button = `<button onclick="parent.postMessage({ type: 'mcp-tool-call', id: 1, tool: 'hello', params: {} }, '*')">Go</button>
      <script>onmessage = ({ data }) => data.id && document.body.append(data.result.content[0].text)</script>`;
    const remote = `const go = document.createElement('ui-button'); go.setAttribute('label', 'Go'); root.append(go);
      go.addEventListener('press', () => parent.postMessage({ type: 'tool', messageId: 'm', payload: { toolName: 'hello' } }, '*'));
      onmessage = ({ data }) => data.payload?.response && root.append(data.payload.response.content[0].text);`;
    const { origin } = await site(button);
    await installWidgets(box);
    const { page, chat } = await browserChat(this, box);
    for (const [mimeType, text] of [
      ['text/html', button],
      ['text/uri-list', `# A comment\n${origin}/`],
      ['application/vnd.mcp-ui.remote-dom+javascript; framework=react', remote],
    ]) {
      const frame = await showWidget(chat, `/call w.embed ${JSON.stringify({ mimeType, text })}`);
      const widget = mimeType === 'text/uri-list' ? frame.frameLocator('iframe') : frame;
      await widget.getByRole('button', { name: 'Go' }).click();
      await widget.getByText('hello ran').waitFor();
    }
    await screenshot(page, 'widgets mcp-ui');
  });

  it('keeps only the nearby ones of 100 widgets alive', async function () {
    await installWidgets(box);
    const list = Array.from({ length: 100 }, (_, index) => ['w_show', { word: `word${index}` }]);
    await startModel(box, ({ results }) => (results.length > 0 ? 'All shown.' : calls(...list)), { chunkSize: 1000 });
    const { page, chat } = await browserChat(this, box);
    await chat.send('Show all');
    await chat.sees('All shown.');
    const places = page.locator('.widget');
    for (const index of [99, 0]) {
      await places.nth(index).scrollIntoViewIfNeeded();
      await places.nth(index).frameLocator('iframe').getByText(`word${index}, clicked 0`).waitFor();
      await places
        .nth(99 - index)
        .locator('iframe')
        .waitFor({ state: 'detached' });
      assert.ok((await page.locator('iframe').count()) < 30);
    }
  });

  it('in the Inspector: surroundings, presets, state, violations and reload on change', async function () {
    const other = await site();
    const page1 = `<p id="shown"></p><img src="${other.origin}/image"><script>
      const draw = () => (shown.textContent = [openai.locale, openai.userAgent.device.type, openai.toolOutput?.word].join(' '));
      addEventListener('openai:set_globals', draw); draw(); console.warn('hello console'); openai.setWidgetState({ seen: true });</script>`;
    await installWidgets(box, { PAGE_FILE: box.write('page.html', page1) });
    const { page, chat } = await browserChat(this, box, { viewport: { width: 1100, height: 1200 } });
    await chat.send('/inspect w');
    await page.getByRole('button', { name: 'custom' }).click();
    const widget = page.frameLocator('.widget iframe');
    const pick = (name, label) => page.getByRole('combobox', { name, exact: true }).selectOption({ label });
    await chat.sees('warn: hello console');
    await page.getByText('Device, locale').click();
    await pick('Locale', 'ja-JP');
    await pick('Device', 'mobile');
    await page.getByText('Props: The last call').click();
    await page.getByRole('textbox', { name: 'Props' }).fill('{ "output": { "word": "preset" } }');
    await chat.button('Save preset').click();
    await widget.getByText('ja-JP mobile preset').waitFor();
    await page.getByRole('button', { name: 'State', exact: true }).click();
    await chat.sees('"seen"');
    await page.getByRole('button', { name: 'CSP violations (1)' }).click();
    await chat.sees(`img-src blocked ${other.origin}`);
    await screenshot(page, 'inspector widget');
    assert.deepEqual(other.asked, []);
    await pick('CSP', 'Permissive');
    await until(() => other.asked.includes('/image'));

    await page.getByLabel('Reload on change').check();
    box.write('page.html', '<p>The second draft</p>');
    await widget.getByText('The second draft').waitFor();
  });
});
