/** The step that trains a sea's model on the habits of a run's months. The models of class and of fishing each supply a job. */

import type { MonthRange } from '../../ais/calendar.js';
import type { Comparison } from '../../models/succession.js';
import { hoursHeardOf, seaOfHabits } from '../../models/vessel-class/habits.js';
import { readHabits, type VesselHabits } from '../../queries/habits.js';
import { fingerprintOf } from '../../store/fingerprint.js';
import type { Duck } from '../../store/lake/duck.js';
import { Catalogue, type Partition } from '../../store/postgres/catalogue.js';
import type { Database } from '../../store/postgres/database.js';
import { activeModel } from '../../store/postgres/models.js';
import { partitionPaths } from '../../store/store.js';
import { addCounts, type Counts } from '../../util/statistics.js';
import { inScratchFolder, type Job } from '../engine/job.js';
import type { Action } from '../engine/stage.js';
import { offerVersion, reuseVersion, UNCHANGED } from '../run/versions.js';

export interface FleetRequest<Model> {
  paths: string[];
  sea: string;
  active?: Model;
}

export interface FleetTraining<Model> {
  model: Model;
  metrics: { vessels: number } & Record<string, number | undefined>;
  /** With the active model, if there is one. */
  comparisons: Comparison[];
}

interface FleetMethod<Model> {
  kind: 'class' | 'fishing';
  /** Raise it when the same habits would now give another model. */
  version: number;
  /** The count of the stage `habits` that says how many vessels it can learn from, and how many it needs. */
  teachers: 'declared' | 'fishing';
  minTeachers: number;
  /** Gives undefined if they turn out too few. */
  job: Job<FleetRequest<Model>, FleetTraining<Model> | undefined>;
}

const monthsIn = async (db: Database, { from, to }: MonthRange): Promise<Partition[]> =>
  (await new Catalogue(db).list('habits')).filter(({ month }) => month >= from && month <= to);

export const fleetTraining = <Model>({ kind, teachers, minTeachers, job, ...method }: FleetMethod<Model>): Action => ({
  async keys(db, range) {
    const bySea = addCounts((await monthsIn(db, range)).map(({ counts }) => counts[teachers] as Counts));
    return Object.keys(bySea)
      .filter((sea) => bySea[sea] >= minTeachers)
      .sort();
  },

  async perform(context, { key: sea, runId }, range) {
    const { db, lake } = context;
    const months = (await monthsIn(db, range)).filter(({ counts }) => (counts[teachers] as Counts)[sea]);
    const paths = await partitionPaths(lake, months, 'habits');
    const dataFingerprint = await inScratchFolder(context, (folder) =>
      context.compute(fingerprintFleet, { paths, sea }, folder, context.signal),
    );
    const version = `${kind}-${fingerprintOf(sea, dataFingerprint, method.version).slice(0, 10)}`;
    if (await reuseVersion(db, version, runId)) return UNCHANGED;

    const active = await activeModel(db, kind, '', sea);
    const request = { paths, sea, active: active?.artefact as Model | undefined };
    const trained = await inScratchFolder(context, (folder) => context.compute(job, request, folder, context.signal));
    if (!trained) return { state: 'skipped', rows: 0 };
    const { model: artefact, metrics, comparisons } = trained;
    const origin = {
      trainedFrom: months[0].key,
      trainedTo: months[months.length - 1].key,
      dataFingerprint,
      backend: 'wakeline',
    };
    const model = { version, kind, route: '', sea, ...origin, artefact, metrics };
    return offerVersion(db, runId, model, { active, comparisons, dataMetric: 'vessels' });
  },
});

/** The vessels of one sea, with their keys. */
export async function readFleet(duck: Duck, { paths, sea }: FleetRequest<unknown>): Promise<[number, VesselHabits][]> {
  const all = [...(await readHabits(duck, paths))];
  return all.filter(([, { habits }]) => hoursHeardOf(habits) > 0 && seaOfHabits(habits) === sea);
}

/** A job. It leaves out other seas, whose data must not change this one's version. */
export const fingerprintFleet: Job<FleetRequest<unknown>, string> = async (request, { duck }) =>
  fingerprintOf(await readFleet(duck, request));
