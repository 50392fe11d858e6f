import { eventually } from './cli.js';

/** Ctrl-C twice: `live` hangs up as always, but leaves the lake to the next start. */
export async function stopWithoutCatchingUp(live) {
  live.child.kill('SIGINT');
  await eventually(() => live.stderr.includes('Ctrl-C again') || live.child.exitCode !== null);
  return live.stop();
}
