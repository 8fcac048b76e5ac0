// Second factors in Chromium, with a virtual authenticator, zbarimg and oathtool. SCREENSHOTS=DIR saves pictures.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import test from 'node:test';

import axe from 'axe-core';

import { openPage } from './browser.mjs';
import { freeOrigins } from './programs.mjs';
import { scratchFile, startUserme } from './userme.mjs';

const password = 'a password for this test';

// Passkeys need a domain name, so the service is at localhost.
async function start(t, mfa = '') {
  const { host, port } = new URL((await freeOrigins(1))[0]);
  const base = `http://localhost:${port}`;
  const settings = `
    builtin_issuer.issuer = "${base}"
    pages = { enabled = true, name = "Acme: 人事" }
    console.enabled = true
    [mfa]
    enabled = true
    ${mfa}`;
  const userme = await startUserme(t, settings, undefined, undefined, { USERME_SERVER__LISTEN: host });
  userme.run('users create --username ann --internal-user-type administrator');
  userme.run('users set-password ann', password);

  const { page, hosts } = await openPage(t);
  const errors = [];
  page.setDefaultTimeout(60_000);
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => /Content.Security.Policy/.test(message.text()) && errors.push(message.text()));
  t.after(() => assert.deepEqual([errors, [...hosts]], [[], ['localhost']]));
  await page.setViewportSize({ width: 380, height: 800 });
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  const says = (words) => page.getByText(words).first().waitFor();
  const signIn = async (root) => {
    await page.context().clearCookies();
    await page.goto(`${base}/${root}/sign-in`);
    await page.locator('#username').fill('ann');
    await page.locator('#password').fill(password);
    await page.locator('#password').press('Enter');
  };
  const giveCode = async (code) => {
    await page.locator('#code').fill(code);
    await page.locator('#code').press('Enter');
  };
  return { page, base, press, says, signIn, giveCode };
}

async function inspect(page, name) {
  await page.waitForLoadState();
  if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png`, fullPage: true, caret: 'initial' });
  assert.ok((await page.evaluate('document.documentElement.scrollWidth')) <= page.viewportSize().width, `${name} is too wide`);
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate('axe.run({ preload: false })');
  assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`), [], name);
}

// As a phone does it: from the picture alone. The result gives the code of so many seconds from now.
async function scan(t, page) {
  const picture = scratchFile(t, await page.locator('.qr').screenshot({ caret: 'initial' }));
  const uri = new URL(execFileSync('zbarimg', ['--quiet', '--raw', picture], { stdio: 'pipe' }).toString().trim());
  assert.equal(decodeURIComponent(`${uri.protocol}//${uri.host}${uri.pathname}`), 'otpauth://totp/Acme  人事:ann');
  const at = (seconds) => `@${Math.floor(Date.now() / 1000) + seconds}`;
  return (seconds) => execFileSync('oathtool', ['--totp', '--base32', '--now', at(seconds), uri.searchParams.get('secret')]).toString().trim();
}

test('an app is added from its QR code, and its code or a recovery code signs in', async (t) => {
  const { page, press, says, signIn, giveCode } = await start(t);
  await signIn('account');
  await press('Add an authenticator app');
  const codeIn = await scan(t, page);
  await inspect(page, 'add-app');
  await giveCode(codeIn(0));
  await says('Save your recovery codes');
  await inspect(page, 'recovery-codes');
  const [recoveryCode] = await page.locator('li code').allInnerTexts();

  for (const code of [() => codeIn(30), () => recoveryCode]) {
    await signIn('account');
    await giveCode(codeIn(-300));
    await says('That code is wrong');
    await inspect(page, 'second-step');
    await giveCode(code());
    await says('Last used');
  }
  await says('9 unused');
  await inspect(page, 'account-with-app');
});

test('an administrator must add an app at the console', async (t) => {
  const { page, base, says, signIn, giveCode } = await start(t, 'required_for_administrators = true');
  await page.emulateMedia({ colorScheme: 'dark' });
  await signIn('console');
  const codeIn = await scan(t, page);
  await inspect(page, 'console-add-app');
  await giveCode(codeIn(0));
  await says('Save your recovery codes');
  await inspect(page, 'console-recovery-codes');
  await page.goto(`${base}/console/users`);
  await page.getByRole('link', { name: 'ann' }).first().click();
  await says('10 unused');
  await inspect(page, 'console-user');
});

test('a passkey is added, and signs in alone, after a password, and at the console', async (t) => {
  const { page, base, press, says, signIn } = await start(t);
  const devTools = await page.context().newCDPSession(page);
  await devTools.send('WebAuthn.enable');
  const options = { protocol: 'ctap2', transport: 'internal', hasResidentKey: true, hasUserVerification: true, isUserVerified: true };
  const { authenticatorId } = await devTools.send('WebAuthn.addVirtualAuthenticator', { options });
  const byPasskey = async () => {
    await page.context().clearCookies();
    await page.goto(`${base}/account/sign-in`);
    await inspect(page, 'sign-in-with-passkey');
    await press('Sign in with a passkey');
  };

  await signIn('account');
  await page.waitForURL(`${base}/account`);
  await press('Add a passkey');
  await page.getByRole('link', { name: 'I have saved them' }).click();
  await says('Chrome on Linux');
  await press('Add a passkey');
  await says('This device may have one already');
  await inspect(page, 'account-with-passkey');

  for (const root of ['account', 'console']) {
    await signIn(root);
    await page.waitForURL(`${base}/${root}/second-step`);
    await inspect(page, `${root}-passkey-step`);
    await press('Use a passkey');
    await page.waitForURL(`${base}/${root}`);
  }
  await byPasskey();
  await says('Last used');
  await press('Remove');
  await says('Removed.');
  await byPasskey();
  await says('That passkey was not accepted');
  await devTools.send('WebAuthn.setUserVerified', { authenticatorId, isUserVerified: false });
  await byPasskey();
  await says('No passkey was used');
});
