import type { Command } from 'commander';
import { runAndReport } from '../following.js';
import { withStack } from '../lifetime.js';
import { type RunOptions, withRunOptions } from '../options.js';

export function register(program: Command): void {
  withRunOptions(
    program.command('train').description('train on months that are already backfilled, and score them again'),
  ).action(({ from, to, seed, ...output }: RunOptions) =>
    withStack((stack, stop) => runAndReport(stack, stop, 'train', { from, to, seed, train: true }, output)),
  );
}
