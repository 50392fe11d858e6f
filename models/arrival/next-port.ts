/** Predicts which port a vessel is bound for, by a conditional logit: each candidate's log-odds are linear in the evidence for it. */

import { Matrix, solve } from 'ml-matrix';
import { courseDegrees, METRES_PER_NM, metresBetween, type Position, RADIANS } from '../../ais/geodesy.js';
import { portId } from '../../ais/ports/port.js';
import { lastPlaceOf, POINT, POINT_SIZE, placeOn } from '../../ais/voyages/past-voyage.js';
import type { Situation } from '../../ais/voyages/situation.js';
import { groupBy } from '../../util/collections.js';
import { dot, sumOf } from '../../util/statistics.js';
import type { Chart } from './chart.js';
import { apply, PORT_INPUTS, type PortInputs } from './model.js';
import { compare, type History, likeness } from './precedents.js';

/** The first candidate has a null port. It stands for all the ports at which the data shows no arrival. */
export interface Candidate {
  portId: string | null;
  inputs: PortInputs;
}

/** A past voyage counts as near within these miles, plus this fraction of the way that is left. */
const SEARCH_RADIUS = { miles: 2, fraction: 0.06 };
const NEARBY_PORT_METRES = 50_000;
/** Added to the sums of votes, so that a few weak votes do not make a port certain. */
const SMOOTHING = { ofPort: 0.002, nearby: 0.02, sameOrigin: 0.05, sameText: 0.15 };
const SAME_ORIGIN_METRES = 6000;
/** Beyond this a straight line says little of the way there. */
const FAR_MILES = 300;
/** With fewer past voyages than this, the ports around are candidates too. */
const FEW_VOYAGES = 10;

/** From 1 for a place dead ahead to -1 for one astern, and 0 where her course says nothing. */
function aheadOf(now: Situation, place: Position): number {
  if (now.restHours > 0 || metresBetween(now, place) > FAR_MILES * METRES_PER_NM) return 0;
  const bearing = courseDegrees(now.lat, now.lon, place.lat, place.lon);
  return Math.cos((bearing - now.course) * RADIANS) || 0;
}

/** Each past voyage near here, or of this vessel, votes for the port at which it ended, weighted by its similarity. */
export function candidatesFor(now: Situation, history: History, chart: Chart): Candidate[] {
  const typed = chart.typedPort(now.destination, now);
  const sameTexts = new Map<string, boolean>();
  const voyages = [...new Set([...history.near(now), ...history.of(now)])];
  const byVessel = groupBy(voyages, ({ vesselKey }) => vesselKey);
  const votes = voyages.map((voyage) => {
    const end = lastPlaceOf(voyage);
    const reachMiles = SEARCH_RADIUS.miles + (SEARCH_RADIUS.fraction * metresBetween(now, end)) / METRES_PER_NM;
    const { closeness, point } = compare(now, voyage, reachMiles);
    const like = likeness(now, voyage);
    const text = voyage.destinations[voyage.points[point * POINT_SIZE + POINT.text]];
    if (!sameTexts.has(text)) {
      const meansSame = text === now.destination || (typed !== undefined && chart.typedPort(text, now) === typed);
      sameTexts.set(text, meansSame);
    }
    // One busy tug must not outvote everyone else.
    const nearby = (closeness * closeness * like) / Math.sqrt(byVessel.get(voyage.vesselKey)?.length ?? 1);
    const sameOrigin = metresBetween(now.departure, placeOn(voyage, 0)) <= SAME_ORIGIN_METRES ? nearby : 0;
    return {
      voyage,
      end,
      nearby,
      sameOrigin,
      sameText: text !== '' && sameTexts.get(text) ? closeness * like : 0,
      own: Number(voyage.vesselKey === now.vesselKey),
    };
  });
  type Vote = (typeof votes)[0];
  const total = (some: Vote[], name: 'nearby' | 'sameOrigin' | 'sameText' | 'own'): number =>
    some.reduce((sum, vote) => sum + vote[name], 0);
  const allNearby = total(votes, 'nearby');
  const allSameOrigin = total(votes, 'sameOrigin');
  const allSameText = total(votes, 'sameText');
  const byPort = groupBy(votes, ({ voyage }) => voyage.portId);
  const isTypedElsewhere = typed !== undefined && !byPort.has(portId(typed));
  const portsAround =
    votes.length < FEW_VOYAGES
      ? chart.ports.around(now, NEARBY_PORT_METRES).map((port) => portId(chart.ports.mainPortOf(port)))
      : [];
  // Some crews never change the text. How often did her earlier voyages with this one end elsewhere?
  const typedId = typed && portId(typed);
  const withThisText = history
    .of(now)
    .filter((voyage) => voyage.portId !== null && voyage.destinations.includes(now.destination as string));
  const fractionMisled = withThisText.filter((voyage) => voyage.portId !== typedId).length / (withThisText.length + 1);
  const departurePort = chart.ports.portAt(now.departure);

  const ids = new Set([null, ...byPort.keys(), ...(typed ? [portId(typed)] : []), ...portsAround]);
  return [...ids].map((id) => {
    const some = byPort.get(id) ?? [];
    const place = id === null ? undefined : (some.at(-1)?.end ?? chart.ports.get(id));
    const isTyped = Number(id === typedId);
    const ahead = place ? aheadOf(now, place) : 0;
    const miles = place && metresBetween(now, place) / METRES_PER_NM;
    const inputs: PortInputs = {
      'went there from here': Math.log((total(some, 'nearby') + SMOOTHING.ofPort) / (allNearby + SMOOTHING.nearby)),
      'from the same origin': total(some, 'sameOrigin') / (allSameOrigin + SMOOTHING.sameOrigin),
      'with the same text': total(some, 'sameText') / (allSameText + SMOOTHING.sameText),
      'own habit': Number(id !== null && total(some, 'own') > 0),
      typed: isTyped,
      'typed and ahead': isTyped * ahead,
      'typed but just left': isTyped * Number(departurePort === typed),
      'typed but often wrong': isTyped * fractionMisled,
      ahead,
      distance: id === null ? 0 : Math.log1p(Math.min(FAR_MILES, miles || FAR_MILES)),
      elsewhere: Number(id === null),
      'elsewhere and typed': Number(id === null && isTypedElsewhere),
    };
    return { portId: id, inputs };
  });
}

function softmax(scores: number[]): number[] {
  const odds = scores.map((score) => Math.exp(score - Math.max(...scores)));
  return odds.map((each) => each / sumOf(odds));
}

/** Of the vessels that sail out of the receivers' range, this fraction go where they said, if they are heading that way. */
const TRUTHFUL = 0.85;

/** The likeliest first. What is missing from a sum of 1 is the chance of some other port. */
export function likelyPorts(candidates: Candidate[], formula: PortInputs): { portId: string; probability: number }[] {
  const chances = softmax(candidates.map(({ inputs }) => apply(formula, inputs)));
  const elsewhere = candidates.findIndex(({ inputs }) => inputs['elsewhere and typed']);
  const chanceElsewhere = elsewhere >= 0 ? chances[elsewhere] : 0;
  return candidates
    .flatMap(({ portId: id, inputs }, index) => {
      if (id === null) return [];
      const belief = inputs['typed but just left']
        ? 0
        : TRUTHFUL * (1 - inputs['typed but often wrong']) * Math.min(1, 1 + inputs.ahead);
      // A typed port outside the data gets the believable part of the chance of "elsewhere".
      const fromElsewhere = inputs.typed * belief * chanceElsewhere;
      return [{ portId: id, probability: chances[index] + fromElsewhere }];
    })
    .sort((a, b) => b.probability - a.probability);
}

/** A training case: the candidates, and the index of the one that she went to. */
export interface Choice {
  candidates: Candidate[];
  chosen: number;
}

const ROUNDS = 8;
const PRIOR_WEIGHT = 5;

/**
 * Fits in two steps: the choice between ports, on the voyages that reached one; and then the odds of reaching none.
 * Voyages that reached none are largely gaps in reception, and must not blur the choice between ports.
 */
export function fitNextPort(choices: Choice[], prior: PortInputs): PortInputs {
  const arrived = choices.flatMap(({ candidates, chosen }) =>
    chosen > 0 ? [{ candidates: candidates.slice(1), chosen: chosen - 1 }] : [],
  );
  const betweenPorts = fitLogit(arrived, prior, () => true);
  return fitLogit(choices, betweenPorts, (name) => name.startsWith('elsewhere'));
}

/** Fits a conditional logit by Newton's method, with a penalty for moving away from `prior`. Only the free weights can move. */
function fitLogit(choices: Choice[], prior: PortInputs, isFree: (name: string) => boolean): PortInputs {
  const penalties = PORT_INPUTS.map((name) => (isFree(name) ? PRIOR_WEIGHT : 1e12));
  const start = PORT_INPUTS.map((name) => prior[name]);
  const tables = choices.map(({ candidates }) =>
    candidates.map(({ inputs }) => PORT_INPUTS.map((name) => inputs[name])),
  );
  let weights = start;
  for (let round = 0; round < ROUNDS; round++) {
    const slope = weights.map((weight, index) => penalties[index] * (start[index] - weight));
    const curvature = Matrix.diag(penalties).to2DArray();
    for (const [index, rows] of tables.entries()) {
      const chances = softmax(rows.map((row) => dot(row, weights)));
      const means = weights.map((_, input) => {
        const column = rows.map((row) => row[input]);
        return dot(column, chances);
      });
      for (const [input, mean] of means.entries()) {
        slope[input] += rows[choices[index].chosen][input] - mean;
        for (const [at, row] of rows.entries())
          for (let other = 0; other < row.length; other++)
            curvature[input][other] += chances[at] * (row[input] - mean) * (row[other] - means[other]);
      }
    }
    const step = solve(new Matrix(curvature), Matrix.columnVector(slope)).to1DArray();
    const damping = Math.min(1, 1 / Math.max(...step.map(Math.abs)));
    weights = weights.map((weight, index) => weight + damping * step[index]);
  }
  return Object.fromEntries(PORT_INPUTS.map((name, index) => [name, weights[index]])) as PortInputs;
}
