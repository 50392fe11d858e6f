import type { Command } from 'commander';
import { startStandingWorker, untilStopped, withStack } from '../lifetime.js';
import { say } from '../output.js';

export function register(program: Command): void {
  program
    .command('worker')
    .description('run a worker without the API')
    .action(() =>
      withStack(async (stack, stop) => {
        const worker = await startStandingWorker(stack);
        const { address, taskQueue } = await stack.temporal();
        say(`Worker ready on ${taskQueue} at ${address}. Ctrl-C stops it.`);
        await untilStopped(stop, worker);
      }),
    );
}
