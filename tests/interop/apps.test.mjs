// One browser enters seven real apps with one sign-in, and a block takes it out of all of them.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import test from 'node:test';

import axe from 'axe-core';
import * as client from 'openid-client';

import { openPage } from './browser.mjs';
import { eventually, freeOrigins, lacking } from './programs.mjs';
import { PROXIES, startProxy } from './proxies.mjs';
import { SECRET, startApache, startOauth2Proxy, startOpenidClient } from './relying-parties.mjs';
import { startUserme } from './userme.mjs';

const PASSWORD = "ann's own password";

test('apps share one sign-in', async (t) => {
  const [issuer, node, reports, wiki, ...proxied] = await freeOrigins(8);
  const settings = `builtin_issuer.issuer = "${issuer}"
    pages.enabled = true
    [[clients]]
    id = "node"
    secret = "${SECRET}"
    redirect_urls = ["${node}/callback"]
    post_logout_redirect_urls = ["${node}/bye"]
    [[clients]]
    id = "reports"
    secret = "${SECRET}"
    redirect_urls = ["${reports}/oauth2/callback"]
    [[clients]]
    id = "wiki"
    secret = "${SECRET}"
    redirect_urls = ["${wiki}/callback"]
    backchannel_logout_url = "${wiki}/callback?logout=backchannel"
    ${proxied.map((url) => `[[protected_apps]]\nurl = "${url}"\ngroups = ["staff"]`).join('\n')}`;
  const userme = await startUserme(t, settings, undefined, undefined, { USERME_SERVER__LISTEN: new URL(issuer).host });
  userme.run('users create --sub ann-1 --username ann --email ann@example.com --name <b>Ann</b>');
  userme.run('users update ann --email-verified true');
  userme.run('users set-password ann', PASSWORD);
  const { page, hosts } = await openPage(t);
  page.setDefaultTimeout(60_000);
  const app = await startOpenidClient(t, node, issuer);

  const text = () => page.locator('body').innerText();
  const visit = (url) => page.goto(url).then(text);
  const isSentToSignIn = (url) => page.goto(url).then(() => page.url().startsWith(`${issuer}/account/sign-in?`));
  const signIn = async (url) => {
    assert.ok(await isSentToSignIn(url), page.url());
    await page.locator('[autocomplete~=username]').first().fill('ann');
    await page.locator('[autocomplete=current-password]').fill(PASSWORD);
    await page.keyboard.press('Enter');
    await page.waitForURL((now) => now.origin === new URL(url).origin);
    return text();
  };
  const inspect = async (name) => {
    await page.evaluate(axe.source);
    const { violations } = await page.evaluate('axe.run()');
    assert.deepEqual(violations.filter(({ impact }) => ['serious', 'critical'].includes(impact)), []);
    assert.equal(await page.locator('b').count(), 0);
    if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
  };
  const inspectInBothLanguages = async (name) => {
    const url = page.url();
    await page.setViewportSize({ width: 375, height: 600 });
    for (const language of ['zh', 'en']) {
      await page.goto(`${url}&lang=${language}`);
      await inspect(`${name}-${language}`);
    }
  };
  // Each is entered with no form, and then signs the user in from scratch.
  const enter = async (url, expected) => {
    assert.equal(await visit(url), expected);
    await page.context().clearCookies();
    assert.equal(await signIn(url), expected);
  };

  // An OpenID client learns of a block a moment later, and a proxy asks on every request.
  const clientPages = [];
  const proxiedPages = [];

  await t.test('openid-client signs in, refreshes, introspects, revokes and signs out', async () => {
    assert.equal(await signIn(node), 'Hello, ann@example.com');
    const { access_token, refresh_token, id_token } = await client.refreshTokenGrant(app.config, app.tokens.refresh_token);
    assert.equal((await client.tokenIntrospection(app.config, access_token)).active, true);
    await client.tokenRevocation(app.config, refresh_token);
    assert.deepEqual(await client.tokenIntrospection(app.config, access_token), { active: false });

    const bye = { post_logout_redirect_uri: `${node}/bye` };
    assert.equal(await visit(client.buildEndSessionUrl(app.config, { ...bye, id_token_hint: id_token }).href), '/bye');
    await signIn(node);
    await page.goto(client.buildEndSessionUrl(app.config, bye).href);
    await inspectInBothLanguages('end-session');
    await page.getByRole('button', { name: 'Sign out' }).last().click();
    await page.waitForURL(`${node}/bye`);
    await page.goto(`${issuer}/account/authorize?client_id=node&redirect_uri=https://other.example/<b>${'x'.repeat(80)}`);
    await inspectInBothLanguages('bad-request');
    await signIn(node);
  });

  await t.test('oauth2-proxy signs in', { skip: lacking('oauth2-proxy') }, async () => {
    await startOauth2Proxy(t, reports, issuer);
    await enter(`${reports}/q?a=1`, 'ann@example.com at /q?a=1');
    clientPages.push(`${reports}/q?a=1`);
  });

  await t.test('mod_auth_openidc signs in', { skip: lacking('apache2') }, async () => {
    await startApache(t, wiki, issuer);
    await enter(`${wiki}/page?a=1`, 'The wiki');
    clientPages.push(`${wiki}/page?a=1`);
  });

  for (const [index, name] of Object.keys(PROXIES).entries()) {
    await t.test(`${name} turns a non-member away, and brings a member back to their page`, { skip: lacking(name) }, async () => {
      await startProxy(t, name, proxied[index], issuer);
      const url = `${proxied[index]}/a%20b?c=1&d=e%26f`;
      userme.run('users update ann --remove-group staff');
      assert.match(await visit(url), /<b>Ann<\/b>, who is not in a group/);
      if (index === 0) await inspectInBothLanguages('not-a-member');
      userme.run('users update ann --group staff');
      await enter(url, 'ann-1 at /a%20b?c=1&d=e%26f');
      const statusForScript = () => page.evaluate(async () => (await fetch('/api')).status);
      assert.equal(await statusForScript(), 200);
      await page.context().clearCookies({ name: /^userme_app/ });
      assert.equal(await statusForScript(), 401);
      proxiedPages.push(url);
    });
  }

  await t.test('a block takes the user out of every app', async () => {
    // Each address is new, so that no page comes from the browser's cache.
    let visits = 0;
    const isRefused = (url) => isSentToSignIn(`${url}&visit=${visits++}`);
    for (const url of [...clientPages, ...proxiedPages]) assert.equal(await isRefused(url), false, url);
    userme.run('users block ann');
    for (const url of proxiedPages) assert.ok(await isRefused(url), url);
    for (const url of clientPages) await eventually(`${url} is refused`, () => isRefused(url));
    assert.ok(await isSentToSignIn(node));
  });
  assert.deepEqual([...hosts], ['127.0.0.1']);
});
