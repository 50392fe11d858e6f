import type { Command } from 'commander';
import { untilStopped, withStack } from '../lifetime.js';
import { type ServeOptions, serveApi, withServeOptions } from '../serving.js';

export function register(program: Command): void {
  withServeOptions(program.command('serve').description('run the API without a worker')).action(
    (options: ServeOptions) =>
      withStack(async (stack, stop) => {
        await serveApi(stack, options);
        await untilStopped(stop);
      }),
  );
}
