import type { Command } from 'commander';
import { isoTime } from '../../ais/calendar.js';
import type { TemporalAddress } from '../../infra/embedded/temporal.js';
import { Catalogue } from '../../store/postgres/catalogue.js';
import type { Database } from '../../store/postgres/database.js';
import { listModels } from '../../store/postgres/models.js';
import { latestRuns } from '../../store/postgres/runs.js';
import type { RunSummary } from '../../workflows/contract.js';
import { withStack } from '../lifetime.js';
import { counted, print, printJson, printList } from '../output.js';

const RUNS_SHOWN = 10;

interface MonthStatus {
  month: string;
  days: number;
  positions: number;
  passages: number;
  scoredWindows: number;
  anomalies: number;
}

async function monthStatuses(db: Database): Promise<MonthStatus[]> {
  const catalogue = new Catalogue(db);
  const statuses: MonthStatus[] = [];
  for (const month of await catalogue.months('curated')) {
    const rows = async (stage: string): Promise<number> =>
      (await catalogue.list(stage, month)).reduce((sum, { counts }) => sum + counts.rows, 0);
    statuses.push({
      month,
      days: (await catalogue.list('curated', month)).length,
      positions: await rows('curated'),
      passages: await rows('passages'),
      scoredWindows: await rows('scores'),
      anomalies: await rows('anomalies'),
    });
  }
  return statuses;
}

export function register(program: Command): void {
  program
    .command('status')
    .description('show what runs, the latest runs, and what the lake holds')
    .option('--json', 'print JSON')
    .action(({ json }: { json?: boolean }) =>
      withStack(async (stack) => {
        const { db } = await stack.store();
        const visitors = stack.home.visitors();
        const services = {
          home: stack.home.folder,
          api: visitors.find((visitor) => visitor.apiUrl)?.apiUrl ?? null,
          temporalUi: stack.config.temporal.uiUrl ?? stack.home.addressOf<TemporalAddress>('temporal')?.uiUrl ?? null,
          workers: visitors.filter((visitor) => visitor.isWorker).length,
        };
        const runs = (await latestRuns(db)).slice(0, RUNS_SHOWN).map(({ workflowId, startedAt, summary }) => ({
          id: workflowId,
          startedAt: isoTime(startedAt),
          state: (summary as RunSummary | null)?.state ?? 'running',
        }));
        const months = await monthStatuses(db);
        const activeModels = (await listModels(db)).filter(({ active }) => active).map(({ version }) => version);
        if (json) return printJson({ ...services, runs, months, activeModels });

        print(`Home         ${services.home}\nAPI          ${services.api ?? 'not running'}`);
        print(
          `Temporal UI  ${services.temporalUi ?? 'not running'}\nWorkers      ${services.workers}\nModels       ${activeModels.length} active\n`,
        );
        printList(
          runs,
          false,
          { run: ({ id }) => id, started: ({ startedAt }) => startedAt, state: ({ state }) => state },
          'No runs yet.',
        );
        print();
        printList(
          months,
          false,
          {
            month: ({ month }) => month,
            days: ({ days }) => days,
            positions: ({ positions }) => counted(positions),
            passages: ({ passages }) => counted(passages),
            windows: ({ scoredWindows }) => counted(scoredWindows),
            anomalies: ({ anomalies }) => counted(anomalies),
          },
          'The lake is empty. "wakeline backfill" fills it.',
        );
      }),
    );
}
