// Every page under /account in Chromium. With SCREENSHOTS set to a folder, it also saves a picture of each.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { randomBytes, randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname } from 'node:path';
import { text } from 'node:stream/consumers';
import test from 'node:test';

import axe from 'axe-core';

import { openPage } from './browser.mjs';
import { eventually, startMailServer } from './gateways.mjs';
import { freeOrigins } from './programs.mjs';
import { built, listen, scratchFile, startUserme } from './userme.mjs';

const markup = '"><img src=x onerror=alert(1)><script>alert(2)</script>';
const password = 'a password for this test';

// A GitHub that knows one person. Like many providers, it sends the browser through a second origin.
async function startGitHub(t) {
  const relay = await listen(t, createServer(({ url }, response) => response.writeHead(302, { location: decodeURIComponent(url.slice(1)) }).end()));
  const replies = { '/login/oauth/access_token': { access_token: 'token' }, '/user': { id: 42, login: 'octo', name: markup }, '/user/emails': [] };
  const answer = (request, response) => {
    const { pathname, searchParams } = new URL(request.url, relay);
    if (pathname in replies) return response.end(JSON.stringify(replies[pathname]));
    const back = `${searchParams.get('redirect_uri')}?code=${randomUUID()}&state=${searchParams.get('state')}`;
    response.writeHead(302, { location: `${relay}/${encodeURIComponent(back)}` }).end();
  };
  return listen(t, createServer(answer));
}

async function watchedPage(t) {
  const { page, hosts } = await openPage(t);
  const errors = [];
  page.setDefaultTimeout(60_000);
  page.on('dialog', (dialog) => errors.push(dialog.message()));
  page.on('console', (message) => /Content.Security.Policy/.test(message.text()) && errors.push(message.text()));
  t.after(() => assert.deepEqual([errors, [...hosts]], [[], ['127.0.0.1']]));
  return page;
}

async function start(t, brand = '') {
  const { port, mails } = await startMailServer(t, 'plain');
  const texts = [];
  const sms = await listen(t, createServer(async (request, response) => response.end(void texts.push(JSON.parse(await text(request)).data))));
  const github = await startGitHub(t);
  // The issuer names the server's address, so the port is chosen first.
  const [base] = await freeOrigins(1);
  const settings = `
    builtin_issuer.issuer = "${base}"
    signup.enabled = true
    codes = { resend_secs = 0, per_source_hourly = 100 }
    mail = { smtp_url = "smtp://127.0.0.1:${port}", from = "App <no-reply@app.example>" }
    sms = { kind = "hook", url = "${sms}", secret = "${randomBytes(32).toString('base64')}" }
    providers = [{ id = "github", kind = "github", client_id = "app", client_secret = "s", url = "${github}", api_url = "${github}" }]
    [pages]
    enabled = true
    ${brand}`;
  const userme = await startUserme(t, settings, undefined, undefined, { USERME_SERVER__LISTEN: new URL(base).host });
  const providers = [{ id: markup, provider_user_id: markup }];
  userme.run('users import -', JSON.stringify({ sub: 'a.b/c <i>', name: markup, username: 'mallory', email: 'mallory@app.example', providers }));
  userme.run('users set-password mallory', password);
  const body = JSON.stringify({ username: 'mallory', password });
  await fetch(`${base}/auth/v1/signin`, { method: 'POST', headers: { 'x-device-id': markup, 'user-agent': markup }, body });

  const page = await watchedPage(t);
  const take = (list, fits) => list.splice(list.findIndex(fits) >>> 0, 1)[0];
  const codeFor = (to) =>
    eventually(
      () =>
        take(texts, (sent) => sent.code && sent.phone_number === to)?.code ??
        take(mails, (mail) => mail.to[0] === to && /\d{6}/.test(mail.plain))?.plain.match(/\d{6}/)[0],
    );
  return { userme, page, base, codeFor };
}

// Types into the input that has the focus and those after it, and then presses Enter.
async function type(page, ...values) {
  await page.locator('input:focus').waitFor();
  for (const [place, value] of values.entries()) {
    if (place > 0) await page.keyboard.press('Tab');
    await page.keyboard.insertText(value);
  }
  await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);
}

test('each page is accessible in both languages and themes, fits a phone, and keeps markup as text', async (t) => {
  const logo = `${scratchFile(t)}.svg`;
  writeFileSync(logo, '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><style>circle{fill:#f5b400}</style><circle cx="4.5" cy="4.5" r="4"/></svg>');
  const { page, base } = await start(t, `name = "<i>Acme</i> 云"\ncolor = "#f5b400"\nlogo = "${logo}"`);
  const sent = 'to=mallory@app.example&sent=unknown';
  const pages = {
    'sign-in': ['/sign-in?fresh=1'],
    'sign-in-refused': [`/sign-in?fresh=1&login_hint=${encodeURIComponent(markup)}`, () => type(page, 'a guess')],
    code: ['/code'],
    'code-sent': [`/code?${sent}`],
    'sign-up': ['/sign-up', () => type(page, markup)],
    'sign-up-sent': [`/sign-up?${sent}`, () => type(page, '123456', markup, 'password1')],
    reset: ['/reset'],
    'reset-sent': [`/reset?${sent}`],
    account: ['?done=save'],
    history: ['/history'],
    confirm: ['/confirm'],
    'confirm-sent': [`/confirm/code?${sent}`],
    password: ['/password'],
    email: ['/email'],
    phone: ['/phone'],
    delete: ['/delete'],
    'sign-out': ['/sign-out'],
    callback: ['/callback/github?state=unknown'],
  };
  await page.goto(`${base}/account`);
  await type(page, 'mallory', password);
  assert.equal(await page.locator('.primary').evaluate((button) => button.computedStyleMap().get('background-color').toString()), 'rgb(245, 180, 0)');
  assert.ok(await page.locator('.brand img').evaluate((image) => image.naturalWidth > 0));
  for (const [language, colorScheme, width] of [['en', 'light', 1000], ['zh', 'dark', 1000], ['en', 'dark', 360], ['zh', 'light', 360]]) {
    await page.setViewportSize({ width, height: 720 });
    await page.emulateMedia({ colorScheme });
    await page.goto(`${base}/account?lang=${language}`);
    for (const [name, [path, use]] of Object.entries(pages)) {
      await page.goto(`${base}/account${path}`);
      await use?.();
      const where = `${name}-${language}-${width}`;
      if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/${where}.png`, fullPage: true, caret: 'initial' });
      for (const words of await page.locator('h1, .notice').allInnerTexts()) assert.equal(/\p{sc=Han}/u.test(words), language === 'zh', where);
      assert.equal(await page.locator('main img, script, i').count(), 0, where);
      assert.ok((await page.evaluate('document.documentElement.scrollWidth')) <= width, `${where} is too wide`);
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate('axe.run({ preload: false })');
      assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), [], where);
    }
  }
});

test('a newcomer signs up, looks after their account and deletes it', async (t) => {
  const { userme, page, base, codeFor } = await start(t);
  const activate = (locator) => Promise.all([page.waitForEvent('load'), locator.first().click()]);
  const press = (name) => activate(page.getByRole('button', { name, exact: true }));
  const follow = (name) => activate(page.getByRole('link', { name, exact: true }));
  const says = (words) => page.getByText(words).first().waitFor();

  await page.goto(`${base}/account/history`);
  await follow('Create an account');
  await type(page, 'new@app.example');
  await codeFor('new@app.example');
  await press('Send a new code');
  await page.reload();
  await type(page, await codeFor('new@app.example'), markup, password);
  assert.equal(page.url(), `${base}/account/history`);
  await follow('My account');
  await page.getByLabel('Username').fill('newcomer');
  await press('Save');
  assert.equal(JSON.parse(userme.run('users get newcomer --json')).name, markup);

  await activate(page.locator('[href="/account/phone"]'));
  await type(page, '130 0000 0009');
  await type(page, await codeFor('+8613000000009'));
  await says('+86 13000000009');
  await press('Link');
  await says('Linked.');
  await press('Sign out');
  await press('Continue with GitHub');
  await says('new@app.example');
  await press('Unlink');
  await activate(page.locator('[href="/account/password"]'));
  await type(page, password, 'the second password');
  await says('Your password is set');

  await press('Sign out');
  await follow('Forgot your password?');
  await type(page, 'new@app.example');
  await type(page, await codeFor('new@app.example'), 'the third password');
  await type(page, 'the third password');
  await says('This browser');
  userme.run('users block newcomer');
  await page.reload();
  await type(page, 'newcomer', 'the third password');
  await says('This account is blocked');
  userme.run('users unblock newcomer');

  await follow('Sign in with a code');
  await type(page, '13000000009');
  await type(page, await codeFor('+8613000000009'));
  await follow('Delete…');
  await follow('Confirm another way');
  await press('Send a code to new@app.example');
  await type(page, await codeFor('new@app.example'));
  await press('Delete my account for good');
  await says('has been deleted');
  assert.throws(() => userme.run('users get newcomer'));
});

test('another site on the same host cannot post a form, or frame a page', async (t) => {
  const { page, base } = await start(t);
  await page.goto(`${base}/account`);
  await type(page, 'mallory', password);
  const token = await page.locator('[name=form_key]').first().inputValue();
  const html = `<iframe src="${base}/account"></iframe><form method="post" action="${base}/account/sign-out"><input name="form_key" value="${token}"><button>Go</button></form>`;
  page.removeAllListeners('console');
  await page.goto(await listen(t, createServer((_, response) => response.setHeader('content-type', 'text/html').end(html))));
  assert.ok(!page.frames()[1].url().startsWith(base));
  await page.getByRole('button').click();
  await page.getByText('came from another site').waitFor();
  await page.goto(`${base}/account`);
  await page.getByText('This browser').waitFor();
});

test("the demo's link leads through a sign-in to its protected page", async (t) => {
  const env = { USERME_SERVER__LISTEN: '127.0.0.1:0' };
  const demo = spawn(built('userme'), ['demo'], { cwd: dirname(scratchFile(t)), env, stdio: ['ignore', 'pipe', 'ignore'] });
  t.after(() => demo.kill());
  let printed = '';
  for await (const chunk of demo.stdout.iterator({ destroyOnReturn: false })) if ((printed += chunk).includes('Ctrl-C')) break;
  const [, username, secret, link] = printed.match(/Sign in as (\S+), with the password (\S+)\s+(\S+)/);
  const page = await watchedPage(t);
  await page.goto(link);
  if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/demo.png`, caret: 'initial' });
  await type(page, username, secret);
  assert.equal(page.url(), link);
  assert.match(await page.locator('h1').innerText(), /^Hello, /);
});
