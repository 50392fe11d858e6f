import type { Command } from 'commander';
import { parseBox } from '../../ais/areas.js';
import { describeDuration, isoTime, parseTime } from '../../ais/calendar.js';
import { type Anomaly, type AnomalyFilter, listAnomalies } from '../../store/postgres/anomalies.js';
import { presentAnomaly } from '../../web-api/routes/anomalies.js';
import { withStore } from '../lifetime.js';
import { number, parsedBy, wholeNumber } from '../options.js';
import { printJson, printList } from '../output.js';

export function printAnomalies(anomalies: Anomaly[]): void {
  printList(
    anomalies,
    false,
    {
      score: ({ score }) => score.toFixed(2),
      kind: ({ kind }) => kind,
      mmsi: ({ mmsi }) => mmsi,
      start: ({ startTime }) => isoTime(startTime),
      lasted: ({ startTime, endTime }) => describeDuration((Number(endTime) - Number(startTime)) / 1000),
      reason: ({ reason }) => reason,
    },
    'No anomalies match.',
  );
}

const date = parsedBy((text) => new Date(parseTime(text) * 1000));

export function register(program: Command): void {
  program
    .command('anomalies')
    .description('list anomalies, strangest first')
    .option('--from <time>', 'ending at or after this ISO 8601 date or time', date)
    .option('--to <time>', 'starting before this', date)
    .option('--mmsi <mmsi>', 'of this vessel')
    .option('--kind <kind>', 'of this kind')
    .option('--bbox <west,south,east,north>', 'within this box', parsedBy(parseBox))
    .option('--min-score <score>', 'at least this strange', number)
    .option('--limit <count>', 'how many', wholeNumber(1, 100_000), 20)
    .option('--json', 'print JSON')
    .action(({ limit, json, ...filter }: AnomalyFilter & { limit: number; json?: boolean }) =>
      withStore(async ({ db }) => {
        const anomalies = await listAnomalies(db, filter, limit);
        if (json) printJson(anomalies.map(presentAnomaly));
        else printAnomalies(anomalies);
      }),
    );
}
