// Every page of the console in Chromium. With SCREENSHOTS set to a folder, it also saves a picture of each.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import test from 'node:test';

import axe from 'axe-core';
import { Webhook } from 'standardwebhooks';

import { openPage, startSite } from './browser.mjs';
import { eventually } from './gateways.mjs';
import { listen, startUserme } from './userme.mjs';

const markup = '"><img src=x onerror=alert(1)><script>alert(2)</script>';
const sub = 'a/b?c#<i>';
const password = 'a password for this test';

async function start(t, settings = '') {
  const userme = await startUserme(t, `console.enabled = true\n${settings}`);
  const picture = 'javascript:alert(3)';
  const hostile = { sub, name: markup, username: 'mallory', picture, groups: [{ id: markup }], meta: { [markup]: markup } };
  const others = Array.from({ length: 30 }, (_, n) => ({ sub: `u${n}`, name: `用户 ${n}`, username: `user${n}`, email: `user${n}@app.example` }));
  const root = { sub: 'root', username: 'root', name: markup, internal_user_type: 'administrator' };
  userme.run('users import -', [hostile, root, ...others].map((user) => JSON.stringify(user)).join('\n'));
  for (const name of ['root', 'mallory']) userme.run(`users set-password ${name}`, password);

  const { page, hosts } = await openPage(t);
  const errors = [];
  page.on('dialog', (dialog) => errors.push(dialog.message()));
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => /Content.Security.Policy/.test(message.text()) && errors.push(message.text()));
  t.after(() => assert.deepEqual([errors, [...hosts]], [[], ['127.0.0.1']]));
  const base = `http://${userme.address}`;
  const signInAsMallory = async () => {
    const headers = { 'x-device-id': markup, 'user-agent': markup };
    const body = JSON.stringify({ username: 'mallory', password });
    return (await fetch(`${base}/auth/v1/signin`, { method: 'POST', headers, body })).json();
  };
  return { userme, page, base, signInAsMallory };
}

async function signIn(page, base) {
  await page.goto(`${base}/console`);
  await page.keyboard.type('root');
  await page.keyboard.press('Tab');
  await page.keyboard.type(password);
  await page.keyboard.press('Enter');
  await page.waitForURL(`${base}/console`);
}

const upload = (page, csv) => page.locator('#file').setInputFiles({ name: 'users.csv', mimeType: 'text/csv', buffer: Buffer.from(csv) });

test('each page is accessible in both languages and themes, fits a phone, and keeps markup as text', async (t) => {
  const dead = `[[webhooks]]\nurl = "http://127.0.0.1:1/events"\nsecret = "${randomBytes(32).toString('base64')}"`;
  const { page, base, signInAsMallory } = await start(t, dead);
  const { access_token } = await signInAsMallory();
  const user = `/users/${encodeURIComponent(sub)}`;
  const submit = () => page.locator('main .primary').first().click();
  const pages = {
    'sign-in': ['/link?key=used'],
    overview: ['/'],
    users: ['/users'],
    user: [user],
    delete: [`${user}/delete`],
    'new-user': ['/new-user', async () => (await page.locator('#email').fill(markup), submit())],
    import: ['/import', async () => (await upload(page, `sub,email,<i>shoe,is_forbidden,password\nn1,n@b,<i>9,0,hunter\nn2,<b>,9,1,\n`), await submit(), page.locator('#result h2').waitFor())],
    token: ['/token', async () => (await page.locator('#token').fill(access_token), submit())],
    audit: ['/audit'],
    missing: ['/users/nobody'],
  };
  await signIn(page, base);
  for (const [language, colorScheme, width] of [['en', 'light', 1280], ['zh', 'dark', 1280], ['en', 'dark', 375], ['zh', 'light', 375]]) {
    await page.setViewportSize({ width, height: 800 });
    await page.emulateMedia({ colorScheme });
    await page.goto(`${base}/console?lang=${language}`);
    for (const [name, [path, use]] of Object.entries(pages)) {
      await page.goto(`${base}/console${path}`);
      await use?.();
      await page.waitForLoadState();
      const where = `${name}-${language}-${width}`;
      if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/${where}.png`, fullPage: true, caret: 'initial' });
      assert.equal(/\p{sc=Han}/u.test(await page.locator('.account button, main .primary').first().innerText()), language === 'zh', where);
      assert.equal(await page.locator('main img, body script, main i, [href^="javascript"]').count(), 0, where);
      assert.ok((await page.evaluate('document.documentElement.scrollWidth')) <= width, `${where} is too wide`);
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate('axe.run({ preload: false })');
      assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), [], where);
    }
  }
});

test('a dry run shows how a file is read, and its advice can be pasted', async (t) => {
  const { userme, page, base } = await start(t);
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  const row = (text) => page.locator('#result tr', { hasText: text }).first().innerText();
  await signIn(page, base);
  await page.goto(`${base}/console/import`);
  await upload(page, 'username,HR status,pin\nuser1,"Terminated, for cause",4711\nuser2,Sabbatical,4712\ntypo,Active,4713\n');
  await page.getByLabel('Only update').check();
  await press('Check the file');
  const [flag] = (await page.locator('.notice', { hasText: 'Alert:' }).innerText()).match(/--map '[^']+'/);
  assert.match(await row('pin'), /Left out\s+••••$/);
  await page.getByLabel('Columns').fill(flag);
  await press('Check the file');
  await page.getByText('Import it').waitFor();
  assert.match(await row('typo" matches no user'), /line 4/);
  assert.match(await page.getByRole('table', { name: 'The first users' }).innerText(), /Block\s+2\s+user1/);
  await press('Import it');
  await page.getByText('See the users').waitFor();
  const status = (name) => JSON.parse(userme.run(`users get ${name} --json`)).status;
  assert.deepEqual(['user1', 'user2'].map(status), ['BLOCKED', 'ACTIVE']);
  assert.throws(() => status('typo'));
});

test('an administrator does their work, and a back end hears of it', async (t) => {
  const [secret, events] = [`whsec_${randomBytes(32).toString('base64')}`, []];
  const receive = async (request, response) => response.end(void events.push(new Webhook(secret).verify(await text(request), request.headers)));
  const hook = await listen(t, createServer(receive));
  const { userme, page, base, signInAsMallory } = await start(t, `[[webhooks]]\nurl = "${hook}"\nsecret = "${secret}"`);
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  const follow = (name) => page.getByRole('link', { name, exact: true }).first().click();
  const says = (words) => page.getByText(words).first().waitFor();
  const shown = (id) => JSON.parse(userme.run(`users get ${id} --json`));
  const { access_token } = await signInAsMallory();
  const me = async () => (await fetch(`${base}/auth/v1/user/me`, { headers: { authorization: `Bearer ${access_token}` } })).status;

  await signIn(page, base);
  await follow('Users');
  await follow('Next page');
  await says('First page');
  assert.equal(await page.locator('tbody tr').count(), 7);
  await page.getByRole('searchbox').fill('MALL');
  await page.keyboard.press('Enter');
  await follow(markup);
  await press('Block');
  await says('Their next request');
  assert.equal(await me(), 403);
  await press('Unblock');
  await press('End');
  await says('That device is signed out');
  assert.equal(await me(), 401);

  await page.getByLabel('Name', { exact: true }).fill('Typed here');
  await page.getByLabel('Groups').fill('staff\n\nsales');
  userme.run('users update mallory --name Newer --email newer@example');
  await press('Save');
  await says('Meanwhile saved as: Newer');
  assert.deepEqual([await page.locator('#name').inputValue(), shown('mallory').name], ['Typed here', 'Newer']);
  await signInAsMallory();
  await press('Save');
  await says('Saved.');
  const { name, email, groups, picture } = shown('mallory');
  assert.deepEqual([name, email, groups, picture], ['Typed here', 'newer@example', [{ id: 'staff' }, { id: 'sales' }], 'javascript:alert(3)']);

  await page.getByLabel('Provider').fill('github');
  await page.getByLabel('Their id there').fill('42');
  await press('Link');
  await says('Linked.');
  await page.getByLabel('Provider').fill('github');
  await page.getByLabel('Their id there').fill('43');
  await press('Link');
  await says('linked already');
  assert.equal(shown('mallory').providers[0].provider_user_id, '42');
  await press('Unlink');
  await page.getByLabel('New password').fill('another password');
  await press('Set');
  await says('The password is set');
  assert.equal((await signInAsMallory()).error, 'invalid_username_or_password');
  await follow('Delete…');
  assert.equal(shown('mallory').sub, sub);
  await press('Delete for good');
  await says('has been deleted');

  await follow('New user');
  await page.getByLabel('Username').fill('user1');
  await press('Create the user');
  await says('Another user has this username');
  await page.getByLabel('Username').fill('fresh');
  await press('Create the user');
  await says('has been created');

  await follow('Import and export');
  await upload(page, 'sub,Kennung\nn1,imported\nn2,user2\n');
  await page.getByLabel('Columns').fill("--map 'Kennung=username'");
  await press('Check the file');
  await says('line 3');
  await page.getByLabel('Take the good rows').check();
  await press('Check the file');
  await says('Import it');
  assert.throws(() => shown('imported'));
  await press('Import it');
  await says('See the users');
  assert.equal(shown('imported').sub, 'n1');
  const [download] = await Promise.all([page.waitForEvent('download'), follow('JSON Lines')]);
  assert.equal(readFileSync(await download.path(), 'utf8').trim(), userme.run('users export'));

  const actors = JSON.parse(userme.run('audit --json')).slice(1, 8).map(({ actor }) => actor);
  assert.deepEqual(actors, Array(7).fill('admin:root'));
  await eventually(() => events.some(({ data }) => data.sub === 'n1') && events.some(({ type }) => type === 'user.deleted'));
  const hers = events.filter(({ data }) => data.sub === sub).map(({ type, data }) => `${type} ${data.fields}`);
  assert.deepEqual([hers[0], hers[2], hers.at(-1)], ['user.created ', 'user.updated status', 'user.deleted ']);

  await follow('Audit');
  // The newest entry is the export that this test made by a command.
  assert.equal(await page.locator('tbody tr').nth(1).locator('td').nth(3).innerText(), `${markup}\nAdministrator`);
  await press('Sign out');
  await page.goto(`${base}/console/users`);
  await says('Sign in to the console');
});

test("another site cannot post the console's forms, or read its pages", async (t) => {
  const { userme, page, base } = await start(t, 'server.cors_origins = ["*"]');
  await signIn(page, base);
  await page.goto(await startSite(t));
  const attempt = (path, options) => page.evaluate(([url, options]) => fetch(url, options).then(() => 'sent', () => 'refused'), [base + path, options]);
  await attempt('/console/users/u1', { method: 'POST', mode: 'no-cors', credentials: 'include', body: 'action=block' });
  assert.equal(JSON.parse(userme.run('users get u1 --json')).status, 'ACTIVE');
  assert.equal(await attempt('/console/users', { credentials: 'include' }), 'refused');
});
