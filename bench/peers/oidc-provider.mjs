// oidc-provider at its fastest: opaque tokens, and everything in memory.
// oidc-provider.mjs PORT USERS_FILE REQUESTS_FILE gives each user a token, and writes them in the order of `scrambled`.
import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';

import Provider from 'oidc-provider';

const [port, usersFile, requestsFile] = process.argv.slice(2);
const users = readFileSync(usersFile, 'utf8').trimEnd().split('\n').map((line) => JSON.parse(line));
const bySub = new Map(users.map((user) => [user.sub, user]));

// Its own memory store keeps too few entries.
function unboundedStore() {
  const entries = new Map();
  return { upsert: async (id, entry) => void entries.set(id, entry), find: async (id) => entries.get(id) };
}

const provider = new Provider(`http://127.0.0.1:${port}`, {
  adapter: unboundedStore,
  clients: [{ client_id: 'bench', client_secret: process.env.CLIENT_SECRET, redirect_uris: ['http://127.0.0.1/back'] }],
  claims: { openid: Object.keys(users[0]) },
  findAccount: (_, accountId) => ({ accountId, claims: () => bySub.get(accountId) }),
  jwks: { keys: [generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' })] },
  cookies: { keys: [randomUUID()] },
  features: { devInteractions: { enabled: false }, introspection: { enabled: true } },
  ttl: { AccessToken: 86400, Grant: 86400 },
});

const client = await provider.Client.find('bench');
let requests = '';
for (const { sub: accountId } of users.map((_, place) => users[(place * 7919) % users.length])) {
  const grant = new provider.Grant({ accountId, clientId: 'bench' });
  grant.addOIDCScope('openid');
  requests += `/me ${await new provider.AccessToken({ accountId, client, grantId: await grant.save(), scope: 'openid' }).save()}\n`;
}
writeFileSync(requestsFile, requests);
provider.listen(Number(port), '127.0.0.1');
