/** Acts as another user of the machine, which only root can. */

import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

const OTHER = { uid: 54321, gid: 54321, cwd: '/' };

export const lacksOtherUser = process.getuid?.() !== 0;
export const AS_ROOT = lacksOtherUser ? ' (skipped: only root can act as another user)' : '';

const output = (program, args) =>
  promisify(execFile)(program, args, OTHER).then(
    ({ stdout }) => stdout,
    (error) => (typeof error.code === 'number' ? error.stdout : Promise.reject(error)),
  );

/** Those of these files that the other user can read. */
export async function readableByOther(paths) {
  const script = 'for path; do if [ -r "$path" ]; then echo "$path"; fi; done';
  return (await output('sh', ['-c', script, 'sh', ...paths])).split('\n').filter(Boolean);
}

/** The HTTP status that the other user gets. */
export async function statusForOther(url, init = {}) {
  const script = 'fetch(process.argv[1], JSON.parse(process.argv[2])).then(({ status }) => console.log(status))';
  return Number(await output(process.execPath, ['-e', script, url, JSON.stringify(init)]));
}

/** Sends this text and closes the connection, without waiting for an answer. */
export function sendAndHangUp(url, text) {
  const { hostname, port } = new URL(url);
  const script = `const socket = require('net').connect(${port}, '${hostname}', () => socket.write(process.argv[1], () => socket.destroy()))`;
  return output(process.execPath, ['-e', script, text]);
}
