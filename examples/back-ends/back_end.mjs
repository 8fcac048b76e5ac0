// A back end that asks userme who its caller is. USERME_URL and PORT change its addresses.
import { createServer } from 'node:http';

const USERME = process.env.USERME_URL ?? 'http://127.0.0.1:8080';

// The caller, or the status to refuse them with.
async function caller(authorization) {
  try {
    const options = { headers: { authorization }, signal: AbortSignal.timeout(5000) };
    const reply = await fetch(`${USERME}/auth/v1/user/me`, options);
    const body = await reply.json();
    if (reply.status === 200) return { user: body };
    return { refusal: { 401: 401, 404: 401, 403: 403 }[reply.status] ?? 503 };
  } catch {
    return { refusal: 503 };
  }
}

createServer(async (request, response) => {
  const { user, refusal } = await caller(request.headers.authorization ?? '');
  if (!user) return response.writeHead(refusal).end();
  response.setHeader('content-type', 'text/plain').end(`Hello, ${user.sub}\n`);
}).listen(Number(process.env.PORT ?? 3000), '127.0.0.1');
