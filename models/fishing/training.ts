/** Fits a fleet's modes. Each boat's own are then fitted from these, so they matter most for a boat that is little heard. */

import { dot, roundTo, sumOf } from '../../util/statistics.js';
import { type Comparison, isHeldOut } from '../succession.js';
import { DEFAULT_FISHING_MODEL, type FishingModel, fitModes, mixedDensityOf, type Spell } from './modes.js';

export const MIN_BOATS = 3;
const MIN_HOURS_AT_SEA = 1;
const MIN_COMPARED_BOATS = 5;
/** A new model may be this much worse by chance, and because the active one may have been fitted on the held-out boats. */
const TOLERANCE = 0.15;

const hoursOf = (spells: Spell[]): number[] => spells.map(({ hours }) => hours);

/** The mean logarithm of the density of these spells. Higher is better. */
function fitOf(model: FishingModel, spells: Spell[]): number {
  const densities = spells.map((spell) => Math.log(mixedDensityOf(model, spell)));
  return roundTo(dot(densities, hoursOf(spells)) / sumOf(hoursOf(spells)), 3);
}

/** Takes each boat's spells at sea. Undefined if too few boats have any. */
export function trainFishing(
  all: Spell[][],
  active?: FishingModel,
):
  | { model: FishingModel; metrics: { vessels: number } & Record<string, number>; comparisons: Comparison[] }
  | undefined {
  const boats = all.filter((spells) => sumOf(hoursOf(spells)) >= MIN_HOURS_AT_SEA);
  if (boats.length < MIN_BOATS) return undefined;
  const heldOut = boats.filter(isHeldOut);
  const trial = fitModes(boats.filter((boat, index) => !isHeldOut(boat, index)).flat(), DEFAULT_FISHING_MODEL);
  const logLikelihood = fitOf(trial, heldOut.flat());
  const comparisons = (active ? [fitOf(active, heldOut.flat())] : []).map((ofActive) => ({
    task: "describes other boats' movements",
    holdsUp: logLikelihood >= ofActive - TOLERANCE,
    figures: `log-likelihood ${logLikelihood} against ${ofActive}`,
    cases: heldOut.length,
    minCases: MIN_COMPARED_BOATS,
  }));

  const model = fitModes(boats.flat(), DEFAULT_FISHING_MODEL);
  const metrics = {
    vessels: boats.length,
    workingKnots: model.working.knots,
    steamingKnots: model.steaming.knots,
    logLikelihood,
    defaultLogLikelihood: fitOf(DEFAULT_FISHING_MODEL, heldOut.flat()),
  };
  return { model, metrics, comparisons };
}
