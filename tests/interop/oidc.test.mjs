// A real outside issuer, found by discovery.
import assert from 'node:assert/strict';
import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import test from 'node:test';

import Provider from 'oidc-provider';

import { exampleUser } from './example.mjs';
import { listen, startUserme } from './userme.mjs';

const profile = JSON.parse(exampleUser);

// Returns the issuer, and an access token from its token endpoint.
async function startIssuer(t) {
  const server = createServer();
  const issuer = await listen(t, server);
  const client = { client_id: 'web', client_secret: randomUUID(), redirect_uris: [`${issuer}/back`] };
  const [resource, scope] = ['urn:example:api', 'read'];
  const provider = new Provider(issuer, {
    clients: [client],
    jwks: { keys: [generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' })] },
    cookies: { keys: [randomUUID()] },
    pkce: { required: () => false },
    ttl: { AccessToken: 600, Grant: 600 },
    findAccount: (_, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
    features: {
      devInteractions: { enabled: false },
      resourceIndicators: { getResourceServerInfo: () => ({ scope, audience: 'demo-env', accessTokenFormat: 'jwt' }) },
    },
  });
  server.on('request', provider.callback());

  // The code that a sign-in page would have handed out.
  const who = { accountId: profile.sub, clientId: client.client_id };
  const grant = new provider.Grant(who);
  grant.addResourceScope(resource, scope);
  const code = await new provider.AuthorizationCode({ ...who, grantId: await grant.save(), redirectUri: client.redirect_uris[0], resource, scope }).save();
  const reply = await fetch(`${issuer}/token`, {
    method: 'POST',
    headers: { authorization: `Basic ${btoa(`${client.client_id}:${client.client_secret}`)}` },
    body: new URLSearchParams({ grant_type: 'authorization_code', code, redirect_uri: client.redirect_uris[0], resource }),
  });
  return { issuer, token: (await reply.json()).access_token };
}

const postgres = process.env.TEST_POSTGRES_URL;

for (const [engine, url] of [['SQLite', undefined], ['PostgreSQL', `${postgres}/postgres`]]) {
  const skip = url && !postgres && !process.env.REQUIRE_ALL && 'no PostgreSQL';
  test(`a token of oidc-provider gets the example user from ${engine}`, { skip }, async (t) => {
    const { issuer, token } = await startIssuer(t);
    const userme = await startUserme(t, `[[issuers]]\nissuer = "${issuer}"`, url);
    userme.run('users import -', exampleUser);
    const reply = await fetch(`http://${userme.address}/auth/v1/user/me`, { headers: { authorization: `Bearer ${token}` } });
    assert.deepEqual(await reply.json(), profile);
  });
}
