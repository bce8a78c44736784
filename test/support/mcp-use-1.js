import assert from 'node:assert/strict';
import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '../../mcp-runtime/servers/local-http';
import { ensurePackages } from '../../scripts/test-tools.mjs';
import { Child } from './child.js';
import { need } from './hooks.js';
import { LOOPBACK_ONLY } from './http.js';
import { root } from './sandbox.js';
import { until } from './wait.js';

/** Builds a server with mcp-use 1.34, starts it, and installs it as `test.tides`. */
export async function installMcpUse1(test, box) {
  const { node } = JSON.parse(need(test, process.env.TEST_CODE_SERVER, 'the Node 24 that "npm test" installs'));
  const modules = ensurePackages(
    'mcp-use@1.34.6',
    'react@19.2.0',
    'react-dom@19.2.0',
    'tailwindcss@4.1.18',
    'zod@4.3.5',
  );
  const cwd = join(box.dir, 'tides');
  cpSync(join(root, 'test', 'fixtures', 'mcp-use-1'), cwd, { recursive: true });
  symlinkSync(modules, join(cwd, 'node_modules'));
  const port = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  const env = {
    ...box.env,

    MCP_USE_ANONYMIZED_TELEMETRY: 'false',
    MCP_URL: origin,
    PORT: String(port),
  };
  // A fresh answer in its cache keeps the command from asking the network for a newer version.
  box.write(join(box.home, '.mcp-use', 'update-check.json'), { lastChecked: new Date(), latestVersion: '1.34.6' });
  const built = await new Child(node, [join(modules, '.bin', 'mcp-use'), 'build', '--no-typecheck'], { cwd, env }).done;
  assert.equal(built.status, 0, built.stdout + built.stderr);
  new Child(node, ['-r', LOOPBACK_ONLY, 'index.ts'], { cwd, env: { ...env, NODE_ENV: 'production' } });
  await until(() => fetch(`${origin}/mcp`, { method: 'HEAD' }).catch(() => false), 'the mcp-use server');
  await box.install('tides', {
    mcp: { transport: 'http', url: `${origin}/mcp`, command: undefined, args: undefined },
  });
}
