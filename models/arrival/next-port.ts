/** Which port a vessel is bound for: each candidate's odds are linear in what speaks for it. */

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

/** A null port, which comes first, stands for all those beyond where ships have been heard to arrive. */
export interface Candidate {
  portId: string | null;
  inputs: PortInputs;
}

const REACH = { miles: 2, share: 0.06 };
const SAME_ORIGIN_METRES = 6000;
/** Beyond this a straight line says little of the way there. */
const FAR_MILES = 300;
/** With fewer past voyages than this, the ports around are candidates too. */
const FEW_VOYAGES = 10;

const aheadOf = (now: Situation, place: Position): number =>
  now.restHours > 0 || metresBetween(now, place) > FAR_MILES * METRES_PER_NM
    ? 0
    : Math.cos((courseDegrees(now.lat, now.lon, place.lat, place.lon) - now.course) * RADIANS) || 0;

export function candidatesFor(now: Situation, history: History, chart: Chart): Candidate[] {
  const typed = chart.typedPort(now.destination, now);
  const sameTexts = new Map<string, boolean>();
  const voyages = [...new Set([...history.near(now), ...history.of(now)])];
  const byVessel = groupBy(voyages, ({ vesselKey }) => vesselKey);
  const votes = voyages.map((voyage) => {
    const end = lastPlaceOf(voyage);
    const { closeness, point } = compare(
      now,
      voyage,
      REACH.miles + (REACH.share * metresBetween(now, end)) / METRES_PER_NM,
    );
    const like = likeness(now, voyage);
    const text = voyage.destinations[voyage.points[point * POINT_SIZE + POINT.text]];
    if (!sameTexts.has(text))
      sameTexts.set(text, text === now.destination || (typed !== undefined && chart.typedPort(text, now) === typed));
    // One busy tug must not outvote everyone else.
    const here = (closeness * closeness * like) / Math.sqrt(byVessel.get(voyage.vesselKey)?.length ?? 1);
    const origin = metresBetween(now.departure, placeOn(voyage, 0)) <= SAME_ORIGIN_METRES ? here : 0;
    return {
      voyage,
      end,
      here,
      origin,
      text: text !== '' && sameTexts.get(text) ? closeness * like : 0,
      own: +(voyage.vesselKey === now.vesselKey),
    };
  });
  type Vote = (typeof votes)[0];
  const total = (some: Vote[], name: 'here' | 'origin' | 'text' | 'own'): number =>
    some.reduce((sum, vote) => sum + vote[name], 0);
  const here = total(votes, 'here');
  const origin = total(votes, 'origin');
  const text = total(votes, 'text');
  const byPort = groupBy(votes, ({ voyage }) => voyage.portId);
  const isTypedElsewhere = typed !== undefined && !byPort.has(portId(typed));
  const nearby =
    votes.length < FEW_VOYAGES ? chart.ports.around(now, 50_000).map((port) => portId(chart.ports.wholeOf(port))) : [];
  // Some crews never change the text.
  const misled = history
    .of(now)
    .filter((voyage) => voyage.portId !== null && voyage.destinations.includes(now.destination as string));
  const shareMisled =
    misled.filter((voyage) => voyage.portId !== (typed && portId(typed))).length / (misled.length + 1);
  const left = chart.ports.portAt(now.departure);

  return [...new Set([null, ...byPort.keys(), ...(typed ? [portId(typed)] : []), ...nearby])].map((id) => {
    const some = byPort.get(id) ?? [];
    const place = id === null ? undefined : (some.at(-1)?.end ?? chart.ports.get(id));
    const isTyped = +(typed !== undefined && id === portId(typed));
    const ahead = place ? aheadOf(now, place) : 0;
    const inputs: PortInputs = {
      'went there from here': Math.log((total(some, 'here') + 0.002) / (here + 0.02)),
      'from the same origin': total(some, 'origin') / (origin + 0.05),
      'with the same text': total(some, 'text') / (text + 0.15),
      'own habit': +(id !== null && total(some, 'own') > 0),
      typed: isTyped,
      'typed and ahead': isTyped * ahead,
      'typed but just left': isTyped * +(left === typed),
      'typed but often wrong': isTyped * shareMisled,
      ahead,

      distance:
        id === null
          ? 0
          : Math.log1p(Math.min(FAR_MILES, (place && metresBetween(now, place) / METRES_PER_NM) || FAR_MILES)),
      elsewhere: +(id === null),
      'elsewhere and typed': +(id === null && isTypedElsewhere),
    };
    return { portId: id, inputs };
  });
}

function softmax(scores: number[]): number[] {
  const odds = scores.map((score) => Math.exp(score - Math.max(...scores)));
  return odds.map((each) => each / sumOf(odds));
}

/** Of the vessels that sail out of hearing, this share go where they said, if they are heading that way. */
const TRUTHFUL = 0.85;

/** The likeliest first. What is missing from a sum of 1 is the chance of some other port. */
export function likelyPorts(candidates: Candidate[], formula: PortInputs): { portId: string; probability: number }[] {
  const chances = softmax(candidates.map(({ inputs }) => apply(formula, inputs)));
  const elsewhere = candidates.findIndex(({ inputs }) => inputs['elsewhere and typed']);
  return candidates
    .flatMap(({ portId: id, inputs }, index) => {
      const belief = inputs['typed but just left']
        ? 0
        : TRUTHFUL * (1 - inputs['typed but often wrong']) * Math.min(1, 1 + inputs.ahead);
      return id === null
        ? []
        : [{ portId: id, probability: chances[index] + (inputs.typed * belief * chances[elsewhere] || 0) }];
    })
    .sort((a, b) => b.probability - a.probability);
}

export interface Choice {
  candidates: Candidate[];
  chosen: number;
}

const ROUNDS = 8;
const PRIOR_WEIGHT = 5;

/**
 * Which port, from the voyages that reached one; and then how often none. Those that ended out of hearing are
 * largely gaps in reception, and must not blur the choice between ports.
 */
export function fitNextPort(choices: Choice[], prior: PortInputs): PortInputs {
  const arrived = choices.flatMap(({ candidates, chosen }) =>
    chosen > 0 ? [{ candidates: candidates.slice(1), chosen: chosen - 1 }] : [],
  );
  return fitLogit(
    choices,
    fitLogit(arrived, prior, () => true),
    (name) => name.startsWith('elsewhere'),
  );
}

/** The conditional logit, by Newton's method, held near `prior`. */
function fitLogit(choices: Choice[], prior: PortInputs, isFree: (name: string) => boolean): PortInputs {
  const holds = PORT_INPUTS.map((name) => (isFree(name) ? PRIOR_WEIGHT : 1e12));
  const start = PORT_INPUTS.map((name) => prior[name]);
  const tables = choices.map(({ candidates }) =>
    candidates.map(({ inputs }) => PORT_INPUTS.map((name) => inputs[name])),
  );
  let weights = start;
  for (let round = 0; round < ROUNDS; round++) {
    const slope = weights.map((weight, index) => holds[index] * (start[index] - weight));
    const curvature = Matrix.diag(holds).to2DArray();
    for (const [index, rows] of tables.entries()) {
      const chances = softmax(rows.map((row) => dot(row, weights)));
      const means = weights.map((_, input) =>
        dot(
          rows.map((row) => row[input]),
          chances,
        ),
      );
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
