import { existsSync, realpathSync } from 'node:fs';
import type { Command } from 'commander';
import { InputError } from '../../ais/errors.js';
import type { Database } from '../../store/postgres/database.js';
import { listSources } from '../../store/postgres/sources.js';
import { runAndReport } from '../following.js';
import { withStack } from '../lifetime.js';
import { type RunOptions, withRunOptions } from '../options.js';
import { type ReadFlags, readOptionsOf, withReadOptions } from '../read-options.js';

/** A name wins over a folder that happens to be called the same; `./name` reaches the folder. */
async function locate(db: Database, source: string): Promise<string> {
  const sources = await listSources(db);
  const named = sources.find(({ name }) => name === source);
  if (named) return named.location;
  if (existsSync(source)) return realpathSync(source);
  throw new InputError(
    `There is no file or folder "${source}". --source also takes: ${sources.map(({ name }) => name).join(', ')}.`,
  );
}

export function register(program: Command): void {
  const command = program
    .command('backfill')
    .description('read a range of months, build trajectories, train the models and score')
    .requiredOption('--source <source>', 'a folder, a file, or a name from "wakeline sources"')
    .option('--no-train', 'score with the active models, if there are any');
  withReadOptions(withRunOptions(command)).action(
    (options: RunOptions & ReadFlags & { source: string; train: boolean }) =>
      withStack(async (stack, stop) => {
        const { from, to, train, seed } = options;
        const source = await locate((await stack.store()).db, options.source);
        await runAndReport(
          stack,
          stop,
          'backfill',
          { from, to, source, read: readOptionsOf(options), train, seed },
          options,
        );
      }),
  );
}
