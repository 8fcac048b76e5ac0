// Follows docs/getting-started.md, once with each of its back ends.
import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import test from 'node:test';
import { fileURLToPath } from 'node:url';

import { eventually, freeOrigins, run } from './programs.mjs';
import { built, listen } from './userme.mjs';

const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const guide = readFileSync(inRepository('docs/getting-started.md'), 'utf8');
const blocks = [...guide.matchAll(/```(\w+)\n(.*?)```/gs)].map(([, language, text]) => ({ language, text }));

const BACK_ENDS = {
  js: { file: 'back_end.mjs', starts: 'node ', program: process.execPath },
  python: { file: 'back_end.py', starts: 'python3 ', program: 'python3' },
  rust: { file: 'back_end.rs', starts: 'cargo run', program: built('back-end') },
};
// There is no Docker engine to run on, so this stands in, with a database of its own.
const COMPOSE = 'docker-compose() { [ "$1" = up ] || USERME_CONFIG=userme.toml USERME_DATABASE__URL=sqlite://deployed.db "${@:4}"; }';

for (const [language, { file, starts, program }] of Object.entries(BACK_ENDS)) {
  const source = inRepository(`examples/back-ends/${file}`);
  const startBackEnd = (t, origin, userme) =>
    run(t, origin, program, [source], { PORT: new URL(origin).port, USERME_URL: userme });

  test(`the guide works as written, with ${file}`, async (t) => {
    const shown = blocks.find((block) => block.language === language).text;
    assert.ok(readFileSync(source, 'utf8').includes(shown), `the guide's code is not that of ${file}`);

    const [userme, backEnd] = await freeOrigins(2);
    const cwd = mkdtempSync(join(tmpdir(), 'userme-'));
    t.after(() => rmSync(cwd, { recursive: true }));
    copyFileSync(inRepository('userme.example.toml'), join(cwd, 'userme.example.toml'));
    writeFileSync(join(cwd, 'variables'), '');
    const env = { PATH: `${dirname(built('userme'))}:${process.env.PATH}`, USERME_SERVER__LISTEN: new URL(userme).host };
    const shell = (text) => {
      const commands = text.replaceAll('http://127.0.0.1:8080', userme).replaceAll('http://127.0.0.1:3000', backEnd);
      const script = `${COMPOSE}\n. ./variables\n${commands}\necho "PASSWORD='$PASSWORD' TOKEN='$TOKEN'" > variables`;
      const { status, stdout, stderr } = spawnSync('bash', ['-eo', 'pipefail', '-c', script], { cwd, env, encoding: 'utf8' });
      assert.equal(status, 0, `${text}${stderr}`);
      return stdout;
    };

    let server;
    for (const [place, { language, text }] of blocks.entries()) {
      const next = blocks[place + 1];
      if (language !== 'sh' || text.startsWith('cargo install')) continue;
      if (text === 'userme serve\n') {
        server = spawn('userme', ['serve'], { cwd, env, stdio: 'ignore' });
        t.after(() => server.kill());
        await eventually('userme listens', () => fetch(`${userme}/readyz`).then(({ ok }) => ok, () => false));
      } else if (Object.values(BACK_ENDS).some((other) => text.startsWith(other.starts))) {
        if (text.startsWith(starts)) await startBackEnd(t, backEnd, userme);
      } else {
        if (next?.text === '503\n' && server.kill('SIGINT')) await once(server, 'exit');
        const printed = shell(text);
        if (['json', 'text'].includes(next?.language)) assert.equal(printed, next.text, text);
      }
    }
    assert.equal(JSON.parse(shell('docker-compose exec -T userme userme users get ann --json')).password, 'SET');
  });

  test(`${file} answers as the guide's table says`, async (t) => {
    const userme = await listen(t, createServer(({ headers }, response) => response.writeHead(Number(headers.authorization || 401)).end('{}')));
    const [backEnd] = await freeOrigins(1);
    await startBackEnd(t, backEnd, userme);
    for (const [theirs, ours] of [[401, 401], [404, 401], [403, 403], [500, 503], [503, 503]]) {
      assert.equal((await fetch(backEnd, { headers: { authorization: theirs } })).status, ours);
    }
  });
}
