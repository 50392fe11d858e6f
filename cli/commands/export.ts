import { existsSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { dirname, extname, resolve } from 'node:path';
import { Argument, type Command, Option } from 'commander';
import { parseBox } from '../../ais/areas.js';
import { parseTime } from '../../ais/calendar.js';
import { VESSEL_CLASSES } from '../../ais/codes.js';
import { InputError } from '../../ais/errors.js';
import { FORMAT_BY_ENDING, FORMATS, type Format } from '../../store/exports/formats.js';
import { LAYERS, type Layer, type LayerFilter, selectLayer } from '../../store/exports/layers.js';
import { withDuck } from '../lifetime.js';
import { parsedBy, UsageError } from '../options.js';
import { counted, say } from '../output.js';

export function register(program: Command): void {
  program
    .command('export')
    .description('write a layer as GeoParquet, GeoJSON, CSV or Arrow')
    .addArgument(new Argument('<layer>').choices(LAYERS))
    .argument('<file>', `its ending picks the format: ${Object.keys(FORMAT_BY_ENDING).join(', ')}`)
    .addOption(new Option('--format <format>', 'whatever the ending').choices(Object.keys(FORMATS)))
    .option('--from <time>', 'ending at or after this ISO 8601 date or time', parsedBy(parseTime))
    .option('--to <time>', 'starting before this', parsedBy(parseTime))
    .option('--bbox <west,south,east,north>', 'within this box', parsedBy(parseBox))
    .option('--mmsi <mmsi>', 'of this vessel')
    .addOption(new Option('--vessel-class <class>', 'of vessels of this class').choices(VESSEL_CLASSES))
    .addOption(new Option('--profile <profile>', 'of trajectories').choices(['short', 'long']).default('short'))
    .option('--force', 'replace the file if it exists')
    .action((layer: Layer, file: string, flags: LayerFilter & { format?: Format; force?: boolean }) => {
      const path = resolve(file);
      const format = flags.format ?? FORMAT_BY_ENDING[extname(path).toLowerCase()];
      if (!format)
        throw new UsageError(
          `"${file}" does not tell the format. End it in ${Object.keys(FORMAT_BY_ENDING).join(', ')}, or pass --format.`,
        );
      if (!existsSync(dirname(path))) throw new InputError(`There is no folder ${dirname(path)}. Make it first.`);
      if (existsSync(path) && !flags.force)
        throw new InputError(`${file} exists. Choose another name, or pass --force.`);
      return withDuck(async (duck, store) => {
        // Under another name until it is whole.
        const draft = `${path}.${process.pid}.part`;
        try {
          const rows = await FORMATS[format](
            duck,
            await selectLayer(duck, store, layer, flags),
            draft,
            layer === 'trajectories',
          );
          await rename(draft, path);
          say(`Wrote ${counted(rows)} rows to ${file}.`);
        } finally {
          await rm(draft, { force: true });
        }
      });
    });
}
