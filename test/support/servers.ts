/** Real servers from the system's packages. */

import { spawn, spawnSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { connect } from 'node:net';
import { afterAll } from 'vitest';
import { eventually } from './cli.js';
import { folderWith } from './files.js';

const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
const children = [];
afterAll(() => {
  for (const child of children) child.kill('SIGKILL');
});

/** CI installs them, so there their absence is a failure. */
export const lacksProgram = (program) => !process.env.CI && spawnSync(program, ['-h'], { env }).error !== undefined;

const isListening = (port) =>
  new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(socket.destroy())).on('error', () => resolve(false));
  });

export async function startServer(program, args, files, port) {
  const cwd = folderWith(files);
  // Under root they run as another user.
  chmodSync(cwd, 0o755);
  children.push(spawn(program, args, { cwd, env, stdio: 'ignore' }));
  await eventually(() => isListening(port));
}
