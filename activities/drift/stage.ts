/** Measures how far a month's traffic is from what the models were trained on: in its features, its rate of anomalies, and its travel times. */

import type { Artefact } from '../../models/anomaly-model.js';
import { featureDrift } from '../../models/drift.js';
import { predictTravelTime, type TravelTimeModel } from '../../models/travel-time.js';
import { readPassages } from '../../queries/passages.js';
import type { Partition } from '../../store/postgres/catalogue.js';
import { type MonthDrift, saveDrift } from '../../store/postgres/drift.js';
import { requireModel, servingModels, unlessFailed } from '../../store/postgres/models.js';
import { mean, rootMeanSquare, roundTo, sumOf } from '../../util/statistics.js';
import type { JobContext } from '../engine/job.js';
import type { BuildResult, Stage, Task } from '../engine/stage.js';
import { histogramName, versionsThatScored } from '../scores/stored-scores.js';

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
    const scored = await catalogue.list('scores', month);
    const travelModels = await catalogue.remember('travel-time models', async (db) =>
      servingModels(db, 'travel-time', await unlessFailed(db, catalogue.runId)),
    );
    const { modelVersion, histogram = [] } = busiestModel(scored) ?? {};
    return {
      inputs: { passages: await catalogue.list('passages', month) },
      options: {
        modelVersion,
        travelVersions: Object.fromEntries(
          Object.entries(travelModels).map(([route, { version }]) => [route, version]),
        ),
        histogram,
        vesselHours: sumOf(scored.map(({ counts }) => Number(counts.vesselHours))),
        flags: Number(found.counts.ofModels ?? 0),
      },
    };
  },
  async load({ modelVersion, travelVersions }, db) {
    const travel: Models['travel'] = {};
    for (const version of Object.values(travelVersions))
      travel[version] = (await requireModel(db, version)).artefact as TravelTimeModel;
    if (!modelVersion) return { travel };
    const { artefact } = await requireModel(db, modelVersion);
    return { travel, trainedHistogram: (artefact as Artefact).histogram };
  },
  build: measureDrift,
  publish: saveDrift,
};

/** The model that scored the most windows of these days, and the histogram of those windows. */
function busiestModel(days: Partition[]): { modelVersion: string; histogram: number[] } | undefined {
  const versions = [...new Set(days.flatMap(versionsThatScored))].sort();
  const models = versions.map((modelVersion) => {
    const daily = days.map(({ counts }) => counts[histogramName(modelVersion)]).filter(Boolean) as number[][];
    const histogram = daily[0].map((_, bin) => sumOf(daily.map((counts) => counts[bin])));
    return { modelVersion, histogram };
  });
  return models.sort((a, b) => sumOf(b.histogram) - sumOf(a.histogram))[0];
}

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
    const rmse = rootMeanSquare(outcomes.map(({ actual, hours }) => actual - hours));
    const meanHours = mean(outcomes.map(({ actual }) => actual));
    const isWithin = outcomes.map(({ actual, lowHours, highHours }) =>
      Number(actual >= lowHours && actual <= highHours),
    );
    routes.push({
      route,
      modelVersion: version,
      passages: outcomes.length,
      relativeRmse: roundTo(rmse / meanHours, 4),
      coverage: roundTo(mean(isWithin), 4),
    });
  }
  const features = extras.trainedHistogram && vesselHours > 0 ? featureDrift(extras.trainedHistogram, histogram) : {};
  const flagsPer1000Hours = vesselHours > 0 ? roundTo((1000 * flags) / vesselHours, 3) : null;
  return {
    counts: { rows: 1 },
    toPublish: { modelVersion, vesselHours: roundTo(vesselHours, 1), flagsPer1000Hours, features, routes },
  };
}
