// Chromium, held to loopback, and a site for it to visit.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';

import { build } from 'esbuild';
import { chromium } from 'playwright-core';

import { listen } from './userme.mjs';

export async function openPage(t) {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const onPath = process.env.PATH.split(delimiter).flatMap((dir) => names.map((name) => join(dir, name)));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert.ok(executablePath, 'install Chromium, or name it in CHROMIUM');
  const loopbackOnly = '--host-resolver-rules=MAP localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1';
  const args = [loopbackOnly, '--no-proxy-server', '--disable-gpu', '--disable-quic', '--disable-background-networking'];
  const browser = await chromium.launch({ executablePath, args });
  t.after(() => browser.close());
  const page = await browser.newPage();
  const hosts = new Set();
  page.on('request', (request) => request.url().startsWith('http') && hosts.add(new URL(request.url()).hostname));
  return { page, hosts };
}

// Each of its pages has the SDK as `window.cloudbase`.
export async function startSite(t) {
  const app = { contents: "import sdk from 'sdk3'; window.cloudbase = sdk;", resolveDir: import.meta.dirname };
  const { outputFiles } = await build({ stdin: app, bundle: true, platform: 'browser', write: false });
  const answer = ({ url }, response) =>
    url === '/sdk.js'
      ? response.setHeader('content-type', 'text/javascript').end(outputFiles[0].text)
      : response.setHeader('content-type', 'text/html').end('<meta charset="utf-8"><title>app</title><script src="/sdk.js"></script>');
  return listen(t, createServer(answer));
}
