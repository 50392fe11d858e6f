import { Argument, type Command } from 'commander';
import { parseDayOrMonth } from '../../ais/calendar.js';
import { TABLES, type TableName } from '../../store/lake/tables.js';
import { filesOverlapping } from '../../store/postgres/catalogue.js';
import { withStore } from '../lifetime.js';
import { checkRange, parsedBy } from '../options.js';
import { print, printJson } from '../output.js';

export function register(program: Command): void {
  program
    .command('files')
    .description("list a table's current Parquet files, for pandas, DuckDB, Spark or BigQuery to read")
    .addArgument(new Argument('<table>').choices(Object.keys(TABLES)))
    .option('--from <day|month>', 'first day', parsedBy(parseDayOrMonth))
    .option('--to <day|month>', 'last day', parsedBy(parseDayOrMonth))
    .hook('preAction', checkRange)
    .option('--json', 'print JSON')
    .action((table: TableName, { from = '', to = '9999', json }: { from?: string; to?: string; json?: boolean }) =>
      withStore(async ({ db, lake }) => {
        const locations = (await filesOverlapping(db, table, { first: from, last: to })).map((name) =>
          lake.locationOf(name),
        );
        if (json) printJson(locations);
        else for (const location of locations) print(location);
      }),
    );
}
