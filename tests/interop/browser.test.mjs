import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import test from 'node:test';

import { build } from 'esbuild';
import { chromium } from 'playwright-core';

import { addExampleUser } from './example.mjs';
import { expected, flow } from './sdk-flow.mjs';
import { listen, startUserme } from './userme.mjs';

async function openPage(t) {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const onPath = process.env.PATH.split(delimiter).flatMap((dir) => names.map((name) => join(dir, name)));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert.ok(executablePath, 'install Chromium, or name it in CHROMIUM');
  const loopbackOnly = '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1';
  const args = [loopbackOnly, '--no-proxy-server', '--disable-gpu', '--disable-quic', '--disable-background-networking'];
  const browser = await chromium.launch({ executablePath, args });
  t.after(() => browser.close());
  const page = await browser.newPage();
  const hosts = new Set();
  page.on('request', (request) => request.url().startsWith('http') && hosts.add(new URL(request.url()).hostname));
  return { page, hosts };
}

test('the SDK works from a listed origin, and from no other', async (t) => {
  const app = { contents: "import sdk from 'sdk3'; window.cloudbase = sdk;", resolveDir: import.meta.dirname };
  const bundle = await build({ stdin: app, bundle: true, platform: 'browser', write: false });
  const site = () => listen(t, createServer((_, response) => response.setHeader('content-type', 'text/html').end('<title>app</title>')));
  const [listed, other] = [await site(), await site()];
  const user = addExampleUser(await startUserme(t, `[server]\ncors_origins = ["${listed}"]`));
  const { page, hosts } = await openPage(t);

  await page.goto(other);
  await assert.rejects(page.evaluate((address) => fetch(`http://${address}/auth/v1/user/me`), user.address), /Failed to fetch/);

  await page.goto(listed);
  await page.addScriptTag({ content: bundle.outputFiles[0].text });
  assert.deepEqual(await page.evaluate(`(${flow})(window.cloudbase, ${JSON.stringify(user)})`), expected);
  assert.deepEqual([...hosts], ['127.0.0.1']);
});

test('the API page shows the routes and calls one', async (t) => {
  const userme = await startUserme(t);
  const { page, hosts } = await openPage(t);
  await page.goto(`http://${userme.address}/docs`);
  await page.getByText('Who is this caller?').click();
  await page.getByRole('button', { name: 'Try it out' }).click();
  await page.getByRole('button', { name: 'Execute' }).click();
  assert.match(await page.locator('.live-responses-table').innerText(), /no bearer token/);
  assert.deepEqual([...hosts], ['127.0.0.1']);
});
