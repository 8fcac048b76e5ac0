// What CloudBase's SDK, unmodified, can do with a challenge.
import { strayRequests } from './loopback.mjs';

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import test from 'node:test';

import { addExampleUser } from './example.mjs';
import { startUserme } from './userme.mjs';

// Returns the recovery codes.
async function addApp(address, credentials) {
  const post = async (path, body, token = '') => {
    const request = { method: 'POST', headers: { authorization: `Bearer ${token}` }, body: JSON.stringify(body) };
    return (await fetch(`http://${address}/auth/v1/${path}`, request)).json();
  };
  const { access_token } = await post('signin', credentials);
  const { secret, enrolment_token } = await post('user/mfa/totp', {}, access_token);
  const code = execFileSync('oathtool', ['--totp', '--base32', secret]).toString().trim();
  return (await post('user/mfa/totp/verify', { enrolment_token, code }, access_token)).recovery_codes;
}

for (const sdk of ['sdk3', 'sdk2']) {
  test(`@cloudbase/js-sdk as ${sdk} answers a challenge with signIn`, async (t) => {
    const { address, password } = addExampleUser(await startUserme(t, 'mfa.enabled = true'));
    const credentials = { username: 'zhangsan', password };
    const [code] = await addApp(address, credentials);
    const built = createRequire(import.meta.url)(`./node_modules/${sdk}/dist/index.cjs.js`);
    localStorage.clear();
    const app = (built.default ?? built).init({ env: 'demo-env' });
    if (app.registerHost) app.registerHost(address, 'http');
    else app.registerEndPoint(`//${address}/web`, 'http');
    const auth = app.auth({ persistence: 'local' });

    const { data, error } = await auth.signInWithPassword(credentials);
    assert.deepEqual([data.session, error.code, error.mfa_token], [null, 'two_factor_required', undefined]);

    const challenge = await auth.signIn(credentials).then(assert.fail, (thrown) => thrown);
    assert.deepEqual([challenge.error, challenge.methods], ['two_factor_required', ['totp', 'recovery_code']]);
    const answer = (verification_code) => auth.signIn({ mfa_token: challenge.mfa_token, verification_code });
    await assert.rejects(answer('a wrong code'), { error: 'invalid_two_factor' });
    await answer(code);
    assert.equal((await auth.refreshUser()).data.user.id, '9876543210123456789');
    const change = await auth.resetPasswordForOld({ old_password: password, new_password: 'another long password' });
    assert.deepEqual([change.error.code, change.error.mfa_token], ['two_factor_required', undefined]);
    assert.deepEqual(strayRequests, []);
  });
}
