// Support's jobs and service keys, in Chromium. With SCREENSHOTS set to a folder, it also saves pictures.
import assert from 'node:assert/strict';
import test from 'node:test';

import axe from 'axe-core';

import { openPage } from './browser.mjs';
import { eventually, startMailServer } from './gateways.mjs';
import { startUserme } from './userme.mjs';

const markup = '"><img src=x onerror=alert(1)>';
const password = 'a password for this test';

async function start(t) {
  const { port, mails } = await startMailServer(t, 'plain');
  const settings = `console.enabled = true
    passwords.failures_per_source = 2
    mail = { smtp_url = "smtp://127.0.0.1:${port}", from = "App <no-reply@app.example>" }`;
  const userme = await startUserme(t, settings);
  const created_at = '2024-01-31T20:00:00Z';
  const zhang = { sub: 'zhang', name: '张三', username: 'zs', email: 'zs@corp.example', phone_number: '13000004711', groups: [{ id: 'staff' }], created_at };
  const bots = Array.from({ length: 30 }, (_, n) => ({ sub: `bot${n}`, name: `Bot ${n}`, email: `bot${n}@spam.example`, groups: [{ id: '新用户' }] }));
  const staff = [{ sub: 'root', name: 'Ada', internal_user_type: 'administrator' }, { sub: 'sue', name: 'Sue' }];
  userme.run('users import -', [zhang, { sub: 'pat', name: 'Pat', status: 'PENDING' }, ...staff, ...bots].map((user) => JSON.stringify(user)).join('\n'));
  userme.run('users set-password zs', password);

  const { page, hosts } = await openPage(t);
  await (await page.context().newCDPSession(page)).send('Emulation.setTimezoneOverride', { timezoneId: 'Asia/Shanghai' });
  const errors = [];
  page.on('dialog', (dialog) => errors.push(dialog.message()));
  page.on('pageerror', (error) => errors.push(error.message));
  t.after(() => assert.deepEqual([errors, [...hosts]], [[], ['127.0.0.1']]));
  const base = `http://${userme.address}`;
  // The server's port is not known to its settings, so a link is opened by its path.
  const open = (link) => page.goto(base + link.replace(/^http:\/\/[^/]+/, ''));
  return {
    userme,
    page,
    base,
    mails,
    open,
    enter: (user) => open(userme.run(`console link ${user}`)),
    press: (name) => page.getByRole('button', { name, exact: true }).click(),
    follow: (name) => page.getByRole('link', { name, exact: true }).first().click(),
    says: (words) => page.locator('main').getByText(words).first().waitFor(),
    signIn: (username, password) => fetch(`${base}/auth/v1/signin`, { method: 'POST', body: JSON.stringify({ username, password }) }),
  };
}

test('a member of support finds, unlocks, blocks and invites users, and can do no more', async (t) => {
  const { userme, page, base, mails, open, enter, press, follow, says, signIn } = await start(t);
  await enter('root');
  await open('/console/users/sue');
  await page.getByLabel('Role').selectOption('Support');
  await press('Save');
  await says('Saved.');
  await press('Sign out');
  await open('/console/users?q=Pat');
  await enter('sue');
  assert.equal(page.url(), `${base}/console/users?q=Pat`);
  await follow('Pat');
  await says('Pending users pass the login check');

  for (const guess of ['one', 'two']) await signIn('zs', guess);
  assert.equal((await signIn('zs', password)).status, 429);
  await follow('Users');
  await says('34 users');
  await page.getByLabel('Sort by').selectOption('Name, Z to A');
  await press('Search');
  await page.waitForURL(/order=-name/);
  assert.match(await page.locator('tbody tr').first().innerText(), /张三.*Locked out\s+2024-02-01 04:00/s);
  for (const text of ['三', '4711', '@corp.example']) {
    await page.getByRole('searchbox').fill(text);
    await press('Search');
    await page.waitForURL((url) => url.searchParams.get('q') === text);
    assert.equal(await page.locator('#total').innerText(), '1 user');
  }
  await follow('张三');
  await says('Locked out until');
  await says('Wrong password');
  await press('Unlock');
  await says('They can try again now');
  assert.equal((await signIn('zs', password)).status, 200);

  await page.getByLabel('A note').fill('Called about a refund');
  await press('Add');
  await says('The note is added');
  await page.getByLabel('Reason').fill('Suspected fraud');
  await press('Block');
  await says('Blocked because: Suspected fraud');
  assert.equal((await signIn('zs', password)).status, 403);
  assert.deepEqual(JSON.parse(userme.run('users notes zs --json')).map(({ author }) => author), ['support:sue', 'support:sue']);
  assert.deepEqual(await page.locator('main button').allInnerTexts(), ['Unblock', 'Add']);
  assert.deepEqual(await page.locator('nav a').allInnerTexts(), ['Overview', 'Users', 'Groups']);
  await open('/console/users/root');
  assert.deepEqual(await page.locator('main button').allInnerTexts(), []);
  await open('/console/export');
  await says('Only an administrator');

  await follow('Users');
  await follow('Invite someone');
  await page.getByLabel('Email', { exact: true }).fill('li@corp.example');
  await page.getByLabel('Language of the mail').selectOption('中文');
  await press('Send the invitation');
  await says('on its way');
  const { plain } = await eventually(() => mails[0]);
  assert.match(plain, /72 小时/);
  await eventually(async () => (await page.reload(), (await page.locator('#problems').innerText()).includes('Sent')));
  const [link] = plain.match(/http\S+/);
  await open(link);
  await page.getByLabel('New password').fill(password);
  await press('Set the password');
  await says('Your password is set');
  assert.equal((await signIn('li@corp.example', password)).status, 200);
  await open(link);
  await says('has been used');
});

test('an administrator changes many users, looks after groups, and gives out a key', async (t) => {
  const { userme, page, base, open, enter, press, follow, says } = await start(t);
  const count = (filter) => JSON.parse(userme.run(`users list ${filter} --json`)).length;
  const change = async (selection, name, question, group) => {
    await open('/console/users?q=@spam.example');
    await page.getByLabel(selection, { exact: true }).check();
    await page.getByLabel('With those selected').selectOption(name);
    if (group) await page.getByLabel('Which group').fill(group);
    await press('Continue…');
    await says(question);
  };
  const confirm = async () => (await press('Confirm'), says('Done for'));
  await enter('root');
  await change('All 30', 'Block', 'Block 30 users?');
  assert.equal(count('--status BLOCKED'), 0);
  await page.getByLabel('Reason').fill('Spam');
  await confirm();
  await change('This page', 'Unblock', 'Unblock 25 users?');
  await confirm();
  assert.equal(count('--status BLOCKED'), 5);
  await change('Select Bot 0', 'Sign out everywhere', 'Sign 1 user out everywhere?');
  await confirm();
  assert.equal(JSON.parse(userme.run('audit bot0 --json'))[0].action, 'sign_out');
  await change('This page', 'Add to a group', 'this makes a new group', 'review');
  await confirm();
  await change('Select Bot 1', 'Take out of a group', 'Take 1 user out of “review”?', 'review');
  await confirm();

  await follow('Groups');
  await says('A group exists');
  assert.deepEqual(await page.locator('tbody tr').allInnerTexts(), ['review\t24', 'staff\t1', '新用户\t30']);
  await follow('staff');
  await follow('张三');
  await page.getByLabel('Add a group').fill('reveiw');
  await says('No one is in “reveiw” yet');
  assert.deepEqual(await page.locator('#group-ids option').evaluateAll((all) => all.map(({ value }) => value)), ['review', 'staff', '新用户']);
  await page.getByLabel('Add a group').fill('review');
  await press('Save');
  await says('Saved.');
  assert.equal(count('--group review'), 25);
  await open('/console/new-user');
  await press('Create the user');
  await says('Give at least a name');

  await follow('Service keys');
  await page.getByLabel('Name').fill('billing');
  await page.getByLabel('users:read').check();
  await press('Create the key');
  const headers = { authorization: `Bearer ${await page.locator('#secret').innerText()}` };
  const search = () => fetch(`${base}/admin/v1/search?q=${encodeURIComponent('张')}`, { headers });
  assert.equal((await (await search()).json()).total, 1);
  await follow('Revoke…');
  await press('Revoke for good');
  await says('The key is revoked');
  assert.equal((await search()).status, 401);
});

test('each page is accessible in both languages, fits a phone, and shows no raw name', async (t) => {
  const { userme, page, open, enter, mails, signIn, base } = await start(t);
  await fetch(`${base}/auth/v1/verification`, { method: 'POST', body: JSON.stringify({ email: 'zs@corp.example' }) });
  for (const guess of ['one', 'two', 'three']) await signIn('zs', guess);
  await userme.runBeside('users', 'notes', 'zs', '--add', markup);
  await userme.runBeside('users', 'invite', 'li@corp.example');
  for (const command of ['users update sue --support', 'users block bot0 --reason Spam', 'users sign-out bot0', 'users export', 'service-keys create billing --scope users:read --ttl 90d']) userme.run(command);
  const invitation = (await eventually(() => mails.find(({ to }) => to[0] === 'li@corp.example'))).plain.match(/http\S+/)[0];
  const bulk = async () => (await page.locator('#select-page').check(), await page.locator('#change').selectOption('block'), page.locator('.bulk button').click());
  const refuse = async () => (await page.locator('#email').fill('张三'), page.locator('main .primary').click());
  const pages = {
    root: {
      list: ['/console/users?order=-name'],
      locked: ['/console/users/zhang?'],
      blocked: ['/console/users/bot0?'],
      bulk: ['/console/users?q=bot', bulk],
      groups: ['/console/groups?'],
      keys: ['/console/service-keys?revoke=billing'],
      trail: ['/console/audit?'],
    },
    sue: { 'locked-for-support': ['/console/users/zhang?'], invite: ['/console/invite?', refuse], invitation: [invitation] },
  };
  for (const [user, theirs] of Object.entries(pages)) {
    await enter(user);
    for (const [language, colorScheme, width] of [['en', 'light', 1280], ['zh', 'dark', 1280], ['zh', 'light', 375]]) {
      await page.setViewportSize({ width, height: 800 });
      await page.emulateMedia({ colorScheme });
      for (const [name, [path, use]] of Object.entries(theirs)) {
        await open(`${path}&lang=${language}`);
        await use?.();
        await page.waitForLoadState();
        const where = `${name}-${language}-${width}`;
        if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/${where}.png`, fullPage: true, caret: 'initial' });
        assert.doesNotMatch(await page.locator('main').innerText(), /cli:|admin:|[a-z]_[a-z]|UTC/, where);
        if (language === 'zh') assert.doesNotMatch((await page.getByRole('alert').allInnerTexts()).join(), /[a-z]/, where);
        assert.equal(await page.locator('main img').count(), 0, where);
        assert.ok((await page.evaluate('document.documentElement.scrollWidth')) <= width, `${where} is too wide`);
        await page.evaluate(axe.source);
        const { violations } = await page.evaluate('axe.run({ preload: false })');
        assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), [], where);
      }
    }
  }
});
