/** Loads what arrival times are predicted from, and keeps it for as long as its files are the current ones. */

import { addMonths, dayOf, type Month, monthOf, monthPeriod } from '../../ais/calendar.js';
import type { Port } from '../../ais/ports/port.js';
import { Chart, type Mooring, Quays } from '../../models/arrival/chart.js';
import { type ArrivalModel, DEFAULT_MODEL, DEFAULT_VERSION } from '../../models/arrival/model.js';
import { History } from '../../models/arrival/precedents.js';
import { ArrivalPredictor, type ExperienceOf } from '../../models/arrival/predictor.js';
import { PortWaits, PRESENT_SECONDS } from '../../models/arrival/waits.js';
import { loadDirectory } from '../../reference/ports.js';
import { loadSeaways } from '../../reference/seaways.js';
import { metresFromLand } from '../../reference/shore.js';
import type { Duck } from '../../store/lake/duck.js';
import { scan } from '../../store/lake/sql.js';
import type { TableName } from '../../store/lake/tables.js';
import { partitionsOfStages } from '../../store/postgres/catalogue.js';
import type { Database } from '../../store/postgres/database.js';
import { servingModels } from '../../store/postgres/models.js';
import { listOwnPorts } from '../../store/postgres/ports.js';
import type { Store } from '../../store/store.js';
import { readHarbours } from '../logs.js';
import { readPastVoyages, readWaits } from './past-voyages.js';

const TABLES = ['past_voyages', 'port_visits', 'moorings', 'harbours', 'vessels'] as const satisfies TableName[];
type Table = (typeof TABLES)[number];

/** Plain data, so that a job can be given it. A file's month is empty if it is of the whole lake. */
export interface ArrivalSources {
  ownPorts: Port[];
  models: Record<string, { version: string; artefact: ArrivalModel }>;
  files: { table: Table; month: Month; name: string }[];
}

/** With a run, its new models take the place of the active ones. */
export async function arrivalSources(db: Database, runId?: string): Promise<ArrivalSources> {
  const [ownPorts, models, partitions] = await Promise.all([
    listOwnPorts(db),
    servingModels<ArrivalModel>(db, 'arrival', runId),
    partitionsOfStages(db, ['past-voyages', 'logbook', 'month-ends', 'vessels']),
  ]);
  const files = partitions.flatMap(({ month, files: names }) =>
    TABLES.flatMap((table) => (names[table] ?? []).map((name) => ({ table, month, name }))),
  );
  return { ownPorts, models, files };
}

/** The same with local paths for names, as a job needs them. */
export async function localArrivalSources({ db, lake }: Store, runId?: string): Promise<ArrivalSources> {
  const sources = await arrivalSources(db, runId);
  const paths = await lake.localPaths(sources.files.map(({ name }) => name));
  return { ...sources, files: sources.files.map((file, index) => ({ ...file, name: paths[index] })) };
}

const HISTORY_MONTHS = 24;
const MAX_KEPT = 24;

export class ArrivalKnowledge {
  private readonly kept = new Map<string, { files: string; value: Promise<unknown> }>();

  constructor(
    private readonly use: <T>(work: (duck: Duck) => Promise<T>) => Promise<T>,
    private readonly localPaths: (names: string[]) => Promise<string[]> = async (names) => names,
  ) {}

  async predictor(sources: ArrivalSources): Promise<ArrivalPredictor> {
    return new ArrivalPredictor(await this.chart(sources), this.seaContexts(sources));
  }

  async chart(sources: ArrivalSources): Promise<Chart> {
    const { harbours, quays } = await this.keep(
      'places',
      [namesOf(sources, 'harbours'), namesOf(sources, 'moorings')],
      async (duck, paths) => {
        const harbours = await readHarbours(duck, paths[0]);
        const moorings = await duck.rows<Mooring>(
          `SELECT DISTINCT port_id AS portId, kind, round(lat, 3) AS lat, round(lon, 3) AS lon FROM ${scan('moorings', paths[1])} ORDER BY ALL`,
        );
        return { harbours, quays: new Quays(moorings, metresFromLand) };
      },
    );
    return new Chart(loadDirectory(sources.ownPorts, harbours), loadSeaways, quays);
  }

  /** `since` widens the waits that are read, for questions about several months. */
  seaContexts(sources: ArrivalSources, since?: Month): ExperienceOf {
    const load = async (sea: string, month: Month): ReturnType<ExperienceOf> => {
      const voyages = namesOf(sources, 'past_voyages', addMonths(month, -HISTORY_MONTHS), month);
      const visits = namesOf(
        sources,
        'port_visits',
        monthOf(dayOf(monthPeriod(since ?? month).start - PRESENT_SECONDS)),
        month,
      );
      const { version = DEFAULT_VERSION, artefact = DEFAULT_MODEL } = sources.models[sea] ?? {};
      const [history, waits] = await Promise.all([
        this.keep(
          `${sea}/${month}`,
          [voyages],
          async (duck, [paths]) => new History(await readPastVoyages(duck, paths, sea, monthPeriod(month).end)),
        ),
        this.keep(
          `waits/${since}/${month}`,
          [visits, namesOf(sources, 'vessels')],
          async (duck, paths) => new PortWaits(await readWaits(duck, paths[0], paths[1])),
        ),
      ]);
      return { version, model: artefact, history, waits };
    };
    return (sea, time) => load(sea, monthOf(dayOf(time)));
  }

  private keep<Value>(
    key: string,
    names: string[][],
    load: (duck: Duck, paths: string[][]) => Promise<Value>,
  ): Promise<Value> {
    const files = names.join();
    let entry = this.kept.get(key);
    if (entry?.files !== files) {
      const paths = Promise.all(names.map(this.localPaths));
      entry = { files, value: paths.then((local) => this.use((duck) => load(duck, local))) };
      entry.value.catch(() => this.kept.delete(key));
    }
    // A Map keeps its order, so the first is the one that was used longest ago.
    this.kept.delete(key);
    this.kept.set(key, entry);
    if (this.kept.size > MAX_KEPT) this.kept.delete(this.kept.keys().next().value as string);
    return entry.value as Promise<Value>;
  }
}

const namesOf = ({ files }: ArrivalSources, wanted: Table, first = '', last = '9999'): string[] =>
  files
    .filter(({ table, month }) => table === wanted && (month === '' || (month >= first && month <= last)))
    .map(({ name }) => name);
