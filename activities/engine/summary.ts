import { monthPeriod, monthsBetween } from '../../ais/calendar.js';
import { addCounts, type Counts, roundTo } from '../../ais/statistics.js';
import { Duck } from '../../store/lake/duck.js';
import { scan, timestamp } from '../../store/lake/sql.js';
import { countAnomalies } from '../../store/postgres/anomalies.js';
import { Catalogue, type Partition, rowsIn, WHOLE_LAKE_ONLY } from '../../store/postgres/catalogue.js';
import { findRun, stageProgress, stepNotes, stepsOfStage } from '../../store/postgres/runs.js';
import { filesOfRun } from '../../store/postgres/source-files.js';
import { type Store, tablePaths } from '../../store/store.js';
import { requestOf } from './planning.js';
import type { Failure, RunSummary } from './run-types.js';

const MAX_NOTES = 100;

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
  const [start, end] = [monthPeriod(from).start, monthPeriod(to).end];
  const months = [...new Set(days.map(({ month }) => month))];
  const notes = await stepNotes(db, runId);

  return {
    from,
    to,
    state,
    failures,
    months,
    emptyMonths: monthsBetween({ from, to }).filter((month) => !months.includes(month)),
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
      trajectories: (await rowsOf('trajectories')) + (await trajectoriesAtMonthEnds(store, start, end)),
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

async function trajectoriesAtMonthEnds(store: Store, start: number, end: number): Promise<number> {
  const paths = await tablePaths(store, 'trajectories', WHOLE_LAKE_ONLY);
  const query = `SELECT count(*) AS total FROM ${scan('trajectories', paths)} WHERE start_time >= ${timestamp(start)} AND start_time < ${timestamp(end)}`;
  return (await Duck.use((duck) => duck.row<{ total: number }>(query))).total;
}
