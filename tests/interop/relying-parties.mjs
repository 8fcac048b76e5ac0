// Unmodified OpenID clients, each on loopback and set up by its recipe in the manual.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';

import * as client from 'openid-client';

import { recipe, run, startBackEnd } from './programs.mjs';
import { scratchFile } from './userme.mjs';

export const SECRET = randomBytes(32).toString('hex');

// A web app that signs in on every visit, and keeps the last tokens.
export async function startOpenidClient(t, origin, issuer) {
  const config = await client.discovery(new URL(issuer), 'node', SECRET, undefined, {
    execute: [client.allowInsecureRequests, client.enableNonRepudiationChecks],
  });
  const checks = { pkceCodeVerifier: client.randomPKCECodeVerifier(), expectedState: client.randomState(), expectedNonce: client.randomNonce() };
  const app = { config };
  const answer = async (url, response) => {
    if (url.pathname === '/callback') {
      app.tokens = await client.authorizationCodeGrant(config, url, checks);
      const user = await client.fetchUserInfo(config, app.tokens.access_token, app.tokens.claims().sub);
      return response.end(`Hello, ${user.email}`);
    }
    if (url.pathname !== '/') return response.end(url.pathname);
    const location = client.buildAuthorizationUrl(config, {
      redirect_uri: `${origin}/callback`,
      scope: 'openid email',
      state: checks.expectedState,
      nonce: checks.expectedNonce,
      code_challenge: await client.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
      code_challenge_method: 'S256',
    });
    response.writeHead(302, { location: location.href }).end();
  };
  const server = createServer((request, response) => {
    response.setHeader('content-type', 'text/plain');
    answer(new URL(request.url, origin), response).catch((error) => response.end(error.stack));
  });
  await once(server.listen(new URL(origin).port, '127.0.0.1'), 'listening');
  t.after(() => server.close().closeAllConnections());
  return app;
}

export async function startOauth2Proxy(t, origin, issuer) {
  const backEnd = await startBackEnd(t, 'x-forwarded-email');
  const text = recipe('oidc.md', 'ini', 'oidc_issuer_url', {
    'https://id.example': issuer,
    'https://reports.example': origin,
    'http://127.0.0.1:3000': backEnd,
    '"1m"': '"1s"',
    '"5m"': '"10s"',
  });
  const args = ['--config', scratchFile(t, text), '--http-address', new URL(origin).host, '--cookie-secure=false'];
  await run(t, `${origin}/ping`, 'oauth2-proxy', args, { OAUTH2_PROXY_CLIENT_SECRET: SECRET, OAUTH2_PROXY_COOKIE_SECRET: SECRET.slice(32) });
}

// It serves `/page`.
export async function startApache(t, origin, issuer) {
  const file = scratchFile(t);
  const root = dirname(file);
  const modules = ['mpm_event', 'authn_core', 'authz_core', 'authz_user', 'auth_openidc'];
  const lines = [
    ...modules.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`),
    `Listen ${new URL(origin).host}`,
    'ServerName 127.0.0.1',
    'User nobody',
    'Group nogroup',
    `DocumentRoot ${root}`,
    `DefaultRuntimeDir ${root}`,
    `PidFile ${root}/pid`,
    `ErrorLog ${root}/log`,
    '<Files page>\nForceType text/plain\n</Files>',
    recipe('oidc.md', 'apache', 'OIDCClientID', { 'https://id.example': issuer, 'https://wiki.example': origin }),
  ];
  writeFileSync(file, lines.join('\n'));
  writeFileSync(join(root, 'page'), 'The wiki');
  chmodSync(root, 0o755);
  await run(t, origin, 'apache2', ['-d', root, '-f', file, '-DFOREGROUND'], { CLIENT_SECRET: SECRET, COOKIE_SECRET: SECRET.slice(32) });
}
