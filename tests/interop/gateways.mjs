// A real SMTP server, an SMS hook, and the back end that makes tickets.
import { strayRequests } from './only-loopback.mjs';

import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

import { Webhook } from 'standardwebhooks';

import { listen, scratchFile } from './userme.mjs';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

export async function startMailServer(t, ...args) {
  const server = spawn(here('../../target/aiosmtpd/bin/python'), [here('mail_server.py'), ...args], { stdio: ['ignore', 'pipe', 'ignore'] });
  t.after(() => server.kill());
  const lines = createInterface(server.stdout);
  const [port] = await once(lines, 'line');
  const mails = [];
  lines.on('line', (line) => mails.push(JSON.parse(line)));
  return { port, mails };
}

export async function eventually(probe) {
  for (let tries = 0; tries < 500; tries++, await setTimeout(20)) {
    const found = await probe();
    if (found) return found;
  }
  assert.fail(`never: ${probe}`);
}

// Returns userme's settings, and the URL at which a flow reads its codes and gets its tickets.
export async function startBackEnd(t) {
  const { port, mails } = await startMailServer(t, 'plain');
  const secret = `whsec_${randomBytes(32).toString('base64')}`;
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 1024 });
  const credentials = { env_id: 'demo-env', private_key_id: 'key-1', private_key: privateKey.export({ type: 'pkcs1', format: 'pem' }) };
  const { default: nodeSdk } = await import('@cloudbase/node-sdk');
  const signer = nodeSdk.init({ env: 'demo-env', secretId: 'unused', secretKey: 'unused', credentials }).auth();
  const texts = [];
  const take = (list, fits) => list.splice(list.findIndex(fits) >>> 0, 1)[0];
  const routes = {
    sms: async (_, request) => texts.push(new Webhook(secret).verify(await text(request), request.headers).data),
    ticket: (uid) => signer.createTicket(uid, { refresh: 3600000, expire: 86400000 }),
    code: (to) =>
      eventually(
        () =>
          take(texts, (sms) => sms.code && sms.phone_number === `+86${to}`)?.code ??
          take(mails, (mail) => mail.to[0] === to && /\d{6}/.test(mail.plain))?.plain.match(/\d{6}/)[0],
      ),
  };
  const backEnd = await listen(
    t,
    createServer(async (request, response) => {
      const [, route, argument] = request.url.split('/');
      response.setHeader('access-control-allow-origin', '*').end(`${await routes[route](argument, request)}`);
    }),
  );
  t.after(() => assert.deepEqual(strayRequests, []));
  const settings = `
    signup.enabled = true
    anonymous.enabled = true
    codes = { resend_secs = 0, per_source_hourly = 100 }
    mail = { smtp_url = "smtp://127.0.0.1:${port}", from = "App <no-reply@app.example>" }
    sms = { kind = "hook", url = "${backEnd}/sms", secret = "${secret}" }
    ticket_keys = [{ file = "${scratchFile(t, JSON.stringify(credentials))}" }]
  `;
  return { settings, backEnd };
}
