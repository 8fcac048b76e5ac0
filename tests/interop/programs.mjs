// Runs other people's programs on loopback, with the recipes from the manual.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import { listen } from './userme.mjs';

export async function eventually(what, probe) {
  const deadline = Date.now() + 60_000;
  while (!(await probe())) {
    assert.ok(Date.now() < deadline, `not within a minute: ${what}`);
    await sleep(100);
  }
}

// Below the range that the system hands out, so that no connection takes one meanwhile.
export async function freeOrigins(count) {
  const origins = new Set();
  while (origins.size < count) {
    const port = 20_000 + Math.floor(Math.random() * 10_000);
    const server = createServer().listen(port, '127.0.0.1');
    if (await once(server, 'listening').then(() => true, () => false)) origins.add(`http://127.0.0.1:${port}`);
    server.close();
  }
  return [...origins];
}

// The value for a test's `skip` option.
export function lacking(name) {
  if (process.env.PATH.split(delimiter).some((dir) => existsSync(join(dir, name)))) return false;
  assert.ok(!process.env.REQUIRE_ALL || process.env.MAY_SKIP?.split(' ').includes(name), `${name} is missing`);
  return `no ${name}`;
}

// The first block of the page that is in this language and holds `words`.
export function recipe(page, language, words, replacements) {
  const manual = readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8');
  const text = manual.split(`\`\`\`${language}\n`).slice(1).map((rest) => rest.split('```')[0]).find((block) => block.includes(words));
  return Object.entries(replacements).reduce((text, [from, to]) => text.replaceAll(from, to), text);
}

// It waits until `url` is answered, and with no 404, which Traefik gives until it has read its routes.
export async function run(t, url, program, args, variables = {}) {
  const env = { PATH: process.env.PATH, ...variables };
  const child = spawn(program, args, { env, detached: true, stdio: ['ignore', 'ignore', 'inherit'] });
  const ended = once(child, 'exit');
  t.after(() => child.kill() && ended);
  await eventually(`${program} listens`, () => {
    assert.equal(child.exitCode, null, `${program} stopped`);
    return fetch(url, { redirect: 'manual' }).then(({ status }) => status !== 404, () => false);
  });
}

// It shows the header by which a proxy names the user.
export const startBackEnd = (t, header) =>
  listen(t, createServer(({ headers, url }, response) => response.setHeader('content-type', 'text/plain').end(`${headers[header]} at ${url}`)));
