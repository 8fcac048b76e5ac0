// The real proxies, each with its recipe for forward auth by cookie.
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

import { recipe, run, startBackEnd } from './programs.mjs';
import { scratchFile } from './userme.mjs';

const NGINX_FOLDERS = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`).join('');

// Each says where its recipe is, what makes that listen at `url`, and how it is started.
export const PROXIES = {
  nginx: {
    block: ['nginx', 'forward-cookie'],
    configure: (text, url) =>
      `daemon off; master_process off; pid pid; events {} http { access_log off; ${NGINX_FOLDERS} ${text.replace('listen 80', `listen ${url.host}`)} }`,
    args: (file) => ['-p', dirname(file), '-c', file, '-e', 'error.log'],
  },
  caddy: {
    block: ['caddyfile', 'forward-cookie'],
    configure: (text, url) => `{\nadmin off\nlog {\nlevel error\n}\n}\n${text.replace(':80 {', `:${url.port} {\nbind 127.0.0.1`)}`,
    args: (file) => ['run', '--adapter', 'caddyfile', '--config', file],
  },
  traefik: {
    block: ['yaml', 'forward-cookie'],
    configure: (text) => text,
    args: (file, url) => [
      '--global.checknewversion=false',
      '--global.sendanonymoususage=false',
      `--providers.file.filename=${file}`,
      `--entrypoints.web.address=${url.host}`,
    ],
  },
  envoy: {
    block: ['yaml', 'ext-authz-cookie'],
    configure: (text, url) => text.replace('0.0.0.0, port_value: 80 ', `127.0.0.1, port_value: ${url.port} `),
    args: (file) => ['--disable-hot-restart', '--concurrency', '1', '--log-level', 'error', '--config-path', file],
  },
};

// Its back end answers with the user's id and the path.
export async function startProxy(t, name, origin, issuer) {
  const { block, configure, args } = PROXIES[name];
  const [url, userme, backEnd] = [origin, issuer, await startBackEnd(t, 'x-user-id')].map((address) => new URL(address));
  const text = recipe('forward-auth.md', ...block, {
    '127.0.0.1:3000': backEnd.host,
    'port_value: 3000 ': `port_value: ${backEnd.port} `,
    '127.0.0.1:8080': userme.host,
    'port_value: 8080 ': `port_value: ${userme.port} `,
    '/reports.example': `/${url.host}`,
  });
  const folder = dirname(scratchFile(t));
  // Traefik and Envoy go by the file's ending.
  const file = join(folder, 'proxy.yaml');
  writeFileSync(file, configure(text, url));
  await run(t, origin, name, args(file, url), { HOME: folder });
}
