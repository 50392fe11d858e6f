import { existsSync, realpathSync } from 'node:fs';
import type { Command } from 'commander';
import { type Box, parseBox } from '../../ais/areas.js';
import { VESSEL_CLASSES, type VesselClass } from '../../ais/codes.js';
import { InputError } from '../../ais/errors.js';
import { slug } from '../../ais/ports.js';
import type { Database } from '../../store/postgres/database.js';
import { listSources } from '../../store/postgres/sources.js';
import { selectionOf } from '../../workflows/contract.js';
import { runAndReport } from '../following.js';
import { withStack } from '../lifetime.js';
import { parsedBy, type RunOptions, withRunOptions } from '../options.js';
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

const parseClasses = parsedBy((text) =>
  text.split(',').map((name) => {
    const found = VESSEL_CLASSES.find((known) =>
      [known, ...known.split('/')].some((form) => slug(form) === slug(name)),
    );
    if (!found) throw new InputError(`The classes are ${VESSEL_CLASSES.join(', ')}.`);
    return found;
  }),
);

interface Flags extends RunOptions, ReadFlags {
  source: string;
  train: boolean;
  bbox?: Box;
  vesselClass?: VesselClass[];
  dropArchives?: boolean;
  dryRun?: boolean;
}

export function register(program: Command): void {
  const command = withRunOptions(program.command('backfill'))
    .description('read a range of months, build trajectories, train the models and score')
    .requiredOption('--source <source>', 'noaa, dma, a folder, a file, or a name from "wakeline sources"')
    .option('--no-train', 'score with the active models, if there are any')
    .option('--bbox <west,south,east,north>', 'keep only reports within this box', parsedBy(parseBox))
    .option('--vessel-class <class,…>', 'keep only vessels of these classes', (text, earlier: VesselClass[] = []) => [
      ...earlier,
      ...parseClasses(text),
    ])
    .option('--drop-archives', 'delete each downloaded archive once it is read')
    .option('--dry-run', 'list the files, their size and the disk needed, and stop');
  withReadOptions(command).action((flags: Flags) =>
    withStack(async (stack, stop) => {
      const { from, to, train, seed, dropArchives } = flags;
      const source = await locate((await stack.store()).db, flags.source);
      const read = { ...readOptionsOf(flags), selection: selectionOf(flags.bbox, flags.vesselClass) };
      const request = { from, to, source, read, dropArchives, train, seed };
      if (flags.dryRun) await (await import('../dry-run.js')).printDryRun(stack, stop, request, flags.json);
      else await runAndReport(stack, stop, 'backfill', request, flags);
    }),
  );
}
