import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';

export const exampleUser = readFileSync(new URL('../../crates/userme/example-user.json', import.meta.url), 'utf8');

// Returns what a flow needs to sign the example user in.
export function addExampleUser({ address, run }) {
  const password = randomUUID();
  run('users import -', exampleUser);
  run('users set-password zhangsan', password);
  return { address, password };
}
