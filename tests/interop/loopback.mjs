// Import this before the SDK. It gives the SDK a browser to run in, and no way off this machine.
import { Socket } from 'node:net';

export const strayRequests = [];

function requireLoopback(host) {
  if (host === '127.0.0.1') return;
  strayRequests.push(host);
  throw new Error(`a test tried to reach ${host}`);
}

const { fetch } = globalThis;
const { connect } = Socket.prototype;

Socket.prototype.connect = function (...args) {
  requireLoopback(args.flat()[0]?.host);
  return connect.apply(this, args);
};

const stored = new Map();
const storage = {
  getItem: (key) => stored.get(key) ?? null,
  setItem: (key, value) => void stored.set(key, `${value}`),
  removeItem: (key) => void stored.delete(key),
};

// Without it, the SDK's Node adapter asks a cloud metadata host where it runs.
process.env.TENCENTCLOUD = 'true';
globalThis.navigator ??= { appName: 'Netscape', userAgent: 'test' };
Object.assign(globalThis, {
  async fetch(resource, options) {
    requireLoopback(new URL(resource.url ?? resource).hostname);
    return fetch(resource, { ...options, redirect: 'error' });
  },
  XMLHttpRequest: class {
    open = (_, url) => requireLoopback(`${url} by XMLHttpRequest`);
  },
  WebSocket: class {},
  window: globalThis,
  self: globalThis,
  location: new URL('http://127.0.0.1/'),
  localStorage: storage,
  sessionStorage: storage,
});
