import { monthPeriod, monthsIn } from '../../ais/calendar.js';
import { DamagedFileError, REPAIR_ADVICE } from '../../store/damage.js';
import { Duck } from '../../store/lake/duck.js';
import { scan, timestamp } from '../../store/lake/sql.js';
import { countAnomalies } from '../../store/postgres/anomalies.js';
import { Catalogue, type Partition, rowsIn, WHOLE_LAKE_ONLY } from '../../store/postgres/catalogue.js';
import type { Database } from '../../store/postgres/database.js';
import { failedSteps, findRun, stageProgress, stepNotes, stepsOfStage } from '../../store/postgres/runs.js';
import { filesOfRun } from '../../store/postgres/source-files.js';
import { type Store, tablePaths } from '../../store/store.js';
import { addCounts, type Counts, roundTo } from '../../util/statistics.js';
import { describeNulling } from '../curated/nulling.js';
import { describeUnscoredBehaviour } from '../scores/notes.js';
import { requestOf } from './request.js';
import type { Failure, RunSummary } from './types.js';

const MAX_NOTES = 100;
/** The summary is a workflow's result, which must stay under 2 MB. */
const MAX_FAILURES = 1000;
/** As `causeOf` in workflows/steps.ts cuts them. */
const MAX_FAILURE_CHARACTERS = 1500;

const total = <Item>(items: Item[], count: (item: Item) => number): number =>
  items.reduce((sum, item) => sum + count(item), 0);

export async function summariseRun(
  store: Store,
  runId: string,
  state: RunSummary['state'],
  failures: Failure[],
): Promise<RunSummary> {
  const { db } = store;
  const { from, to } = await requestOf(db, runId);
  const catalogue = new Catalogue(db);
  const inRange = async (stage: string): Promise<Partition[]> =>
    (await catalogue.list(stage)).filter(({ month }) => month >= from && month <= to);
  const rowsOf = async (stage: string): Promise<number> => rowsIn(await inRange(stage));

  const files = await filesOfRun(db, runId);
  const days = await inRange('curated');
  const start = monthPeriod(from).start;
  const end = monthPeriod(to).end;
  const months = [...new Set(days.map(({ month }) => month))];
  const built = (await stepsOfStage(db, runId, 'curated')).flatMap((step) => (step.state === 'built' ? step.key : []));
  const notes = [...(await stepNotes(db, runId)), ...describeNulling(days.filter(({ key }) => built.includes(key)))];
  notes.push(...(await describeUnscoredBehaviour(db, await inRange('scores'))));
  const atMonthEnds = await trajectoriesAtMonthEnds(store, start, end).catch((error: unknown) => {
    if (!(error instanceof DamagedFileError)) throw error;
    notes.push(`${error.finding}, so the count of trajectories is short. ${REPAIR_ADVICE}`);
    return 0;
  });

  return {
    from,
    to,
    state,
    failures: await inFull(db, runId, failures),
    months,
    emptyMonths: monthsIn({ from, to }).filter((month) => !months.includes(month)),
    missingDays: (await stepsOfStage(db, runId, 'download'))
      .filter((step) => step.state === 'missing')
      .map(({ key }) => key)
      .sort(),
    counts: {
      files: files.length,
      lines: total(files, (file) => file.lines),
      rawRows: total(files, (file) => file.rows),
      rejected: total(files, (file) => file.rejected),
      leftOut: total(files, (file) => file.leftOut),
      positions: await rowsOf('curated'),
      dropped: addCounts(days.map(({ counts }) => counts.drops as Counts)),
      trajectories: (await rowsOf('trajectories')) + atMonthEnds,
      passages: await rowsOf('passages'),
      scoredWindows: await rowsOf('scores'),
      anomalies: await countAnomalies(db, { from: new Date(start * 1000), to: new Date(end * 1000) }),
    },
    stages: await stageProgress(db, runId),
    notes:
      notes.length > MAX_NOTES ? [...notes.slice(0, MAX_NOTES), `and ${notes.length - MAX_NOTES} more notes`] : notes,
    seconds: roundTo((Date.now() - Number((await findRun(db, runId))?.startedAt)) / 1000, 1),
  };
}

/** A workflow carries only the first few failures of a month. Its steps have them all. */
async function inFull(db: Database, runId: string, failures: Failure[]): Promise<Failure[]> {
  const failed = await failedSteps(db, runId, MAX_FAILURES);
  return failures.map(({ month, message }) => {
    const [, named, more] = /^(.*)\nand (\d+) more$/s.exec(message) ?? [];
    const own = failed.filter((step) => step.month === month);
    if (!(more || message.length >= MAX_FAILURE_CHARACTERS) || own.length === 0) return { month, message };
    const lines = own.map(({ stage, key, note }) => `${stage === 'raw' ? key : `${stage} ${key}`}: ${note}`);
    const rest = named && failed.length === MAX_FAILURES ? ['and perhaps more, which show once these are fixed'] : [];
    return { month, message: [...lines, ...rest].join('\n') };
  });
}

async function trajectoriesAtMonthEnds(store: Store, start: number, end: number): Promise<number> {
  const paths = await tablePaths(store, 'trajectories', WHOLE_LAKE_ONLY);
  const query = `SELECT count(*) AS total FROM ${scan('trajectories', paths)} WHERE start_time >= ${timestamp(start)} AND start_time < ${timestamp(end)}`;
  return (await Duck.use((duck) => duck.row<{ total: number }>(query))).total;
}
