// Signs tokens faster than signing in could: claims in, one line each, and "PATH TOKEN" out.
// sign.mjs rsa KID           with the built-in issuer's key, which is in the variable PKCS8
// sign.mjs ed25519 KEY_SET   with a new key, whose public half it writes to the file KEY_SET
import { createPrivateKey, generateKeyPairSync, sign } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';

const [kind, name] = process.argv.slice(2);
const base64 = (bytes) => Buffer.from(bytes).toString('base64url');

function signer() {
  if (kind === 'rsa') {
    const key = createPrivateKey({ key: Buffer.from(process.env.PKCS8, 'base64'), format: 'der', type: 'pkcs8' });
    return { key, digest: 'sha256', header: { alg: 'RS256', kid: name, typ: 'JWT' } };
  }
  const { privateKey, publicKey } = generateKeyPairSync('ed25519');
  writeFileSync(name, JSON.stringify({ keys: [{ ...publicKey.export({ format: 'jwk' }), kid: 'bench' }] }));
  return { key: privateKey, digest: null, header: { alg: 'EdDSA', kid: 'bench' } };
}

const { key, digest, header } = signer();
const head = base64(JSON.stringify(header));
let pending = [];

async function line(claims) {
  const signed = `${head}.${base64(claims)}`;
  return `/auth/v1/user/me ${signed}.${base64(await promisify(sign)(digest, Buffer.from(signed), key))}\n`;
}

async function flush() {
  if (!process.stdout.write((await Promise.all(pending.map(line))).join(''))) await once(process.stdout, 'drain');
  pending = [];
}

for await (const claims of createInterface(process.stdin)) {
  if (pending.push(claims) === 1000) await flush();
}
await flush();
