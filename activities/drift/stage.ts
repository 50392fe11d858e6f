/** How far a month is from what the models were trained on: in features, in flags, and in travel times. */

import type { Artefact } from '../../models/anomaly-model.js';
import { featureDrift } from '../../models/drift.js';
import { predictTravelTime, type TravelTimeModel } from '../../models/travel-time.js';
import { readPassages } from '../../queries/passages.js';
import { type MonthDrift, saveDrift } from '../../store/postgres/drift.js';
import { modelsOfMonth, requireModel, servingModels, unlessFailed } from '../../store/postgres/models.js';
import { mean, rootMeanSquare, roundTo } from '../../util/statistics.js';
import type { JobContext } from '../engine/job.js';
import type { BuildResult, Stage, Task } from '../engine/stage.js';

export interface Options {
  modelVersion?: string;
  /** By route. */
  travelVersions: Record<string, string>;
  histogram: number[];
  vesselHours: number;
  flags: number;
}

export interface Models {
  trainedHistogram?: number[];
  travel: Record<string, TravelTimeModel>;
}

type Measured = Omit<MonthDrift, 'month'>;

export const drift: Stage<Options, Models, Measured> = {
  version: 1,
  grain: 'month',
  tables: [],
  async plan(month, catalogue) {
    const [found] = await catalogue.list('anomalies', month);
    if (!found) return undefined;
    const days = (await catalogue.list('scores', month)).map(({ counts }) => counts);
    const travelModels = await catalogue.remember('travel-time models', async (db) =>
      servingModels(db, 'travel-time', await unlessFailed(db, catalogue.runId)),
    );
    // Of the sea with the most traffic.
    const [modelVersion, histogram = []] =
      Object.values(await modelsOfMonth(catalogue.db, month))
        .sort()
        .map((version) => {
          const own = days.flatMap(
            (counts) => [counts[`histogram/${version}`] ?? counts.histogram].filter(Boolean) as number[][],
          );
          return [version, own[0]?.map((_, bin) => own.reduce((sum, counts) => sum + counts[bin], 0)) ?? []] as const;
        })
        .sort((a, b) => mean([0, ...b[1]]) - mean([0, ...a[1]]))[0] ?? [];
    return {
      inputs: { passages: await catalogue.list('passages', month) },
      options: {
        modelVersion,
        travelVersions: Object.fromEntries(
          Object.entries(travelModels).map(([route, { version }]) => [route, version]),
        ),
        histogram,
        vesselHours: days.reduce((sum, { vesselHours }) => sum + Number(vesselHours), 0),
        flags: (found.counts.byKind as Record<string, number>).autoencoder ?? 0,
      },
    };
  },
  async load({ modelVersion, travelVersions }, db) {
    const travel: Models['travel'] = {};
    for (const version of Object.values(travelVersions))
      travel[version] = (await requireModel(db, version)).artefact as TravelTimeModel;
    return {
      travel,
      trainedHistogram: modelVersion
        ? ((await requireModel(db, modelVersion)).artefact as Artefact).histogram
        : undefined,
    };
  },
  build: measureDrift,
  publish: saveDrift,
};

async function measureDrift(
  { options, extras, paths }: Task<Options, Models>,
  { duck }: JobContext,
): Promise<BuildResult<Measured>> {
  const { histogram, vesselHours, flags, modelVersion = null } = options;
  const routes: Measured['routes'] = [];
  for (const [route, version] of Object.entries(options.travelVersions)) {
    const passages = await readPassages(duck, paths.passages ?? [], route);
    const outcomes = passages.map((passage) => ({
      actual: passage.hours,
      ...predictTravelTime(extras.travel[version], passage),
    }));
    if (outcomes.length === 0) continue;
    routes.push({
      route,
      modelVersion: version,
      passages: outcomes.length,
      relativeRmse: roundTo(
        rootMeanSquare(outcomes.map(({ actual, hours }) => actual - hours)) /
          mean(outcomes.map(({ actual }) => actual)),
        4,
      ),
      coverage: roundTo(
        mean(outcomes.map(({ actual, lowHours, highHours }) => Number(actual >= lowHours && actual <= highHours))),
        4,
      ),
    });
  }
  const features = extras.trainedHistogram && vesselHours > 0 ? featureDrift(extras.trainedHistogram, histogram) : {};
  const flagsPer1000Hours = vesselHours > 0 ? roundTo((1000 * flags) / vesselHours, 3) : null;
  return {
    counts: { rows: 1 },
    rows: { modelVersion, vesselHours: roundTo(vesselHours, 1), flagsPer1000Hours, features, routes },
  };
}
