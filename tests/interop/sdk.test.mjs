import { strayRequests } from './loopback.mjs';

import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import test from 'node:test';

import { addExampleUser } from './example.mjs';
import { expected, flow } from './sdk-flow.mjs';
import { startUserme } from './userme.mjs';

for (const sdk of ['sdk3', 'sdk2']) {
  test(`@cloudbase/js-sdk as ${sdk}`, async (t) => {
    // The browser build: the Node one cannot send PATCH or DELETE.
    const built = createRequire(import.meta.url)(`./node_modules/${sdk}/dist/index.cjs.js`);
    assert.deepEqual(await flow(built.default ?? built, addExampleUser(await startUserme(t))), expected);
    assert.deepEqual(strayRequests, []);
  });
}
