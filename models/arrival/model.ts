/** An arrival model is a few linear formulas, for one sea. The work is in their inputs: see inputs.ts and next-port.ts. */

/** The inputs of the hours to the berth, each in hours. The names are stored with a model. */
export const HOUR_INPUTS = [
  'constant',
  // The sailing time of similar voyages, and corrections to it for her speed and the tide.
  'sailing',
  'present speed',
  'recent speed',
  'tide',
  // The wait: as expected from how long she has lain still, as similar ships had it, and as the port has had it lately.
  'likely wait',
  'wait of like ships',
  'present wait',
  // The delay until a time of day, and of the tide, at which ships berth there.
  'hours of the port',
  'time since departure',
  "crew's ETA",
] as const;
/** The inputs of each end of the 80% interval. */
export const BOUND_INPUTS = ['constant', 'hours', 'likely spread', 'spread of like ships'] as const;
/** The inputs of a port's odds. "Typed" means named in the crew's destination, and "elsewhere" is any port outside the data. */
export const PORT_INPUTS = [
  'went there from here',
  'from the same origin',
  'with the same text',
  'own habit',
  'typed',
  'typed and ahead',
  'typed but just left',
  'typed but often wrong',
  'ahead',

  'distance',
  'elsewhere',
  'elsewhere and typed',
] as const;

type Formula<Inputs extends readonly string[]> = Record<Inputs[number], number>;
export type HourInputs = Formula<typeof HOUR_INPUTS>;
export type BoundInputs = Formula<typeof BOUND_INPUTS>;
export type PortInputs = Formula<typeof PORT_INPUTS>;

export interface TimeFormulas {
  hours: HourInputs;
  /** One arrival in ten is earlier, and one in ten later. */
  low: BoundInputs;
  high: BoundInputs;
}

export interface ArrivalModel {
  underWay: TimeFormulas;
  waiting: TimeFormulas;
  /** The logarithm of a port's odds of being the next. */
  nextPort: PortInputs;
}

/** A linear formula's value: each coefficient times its input, added up. */
export const apply = <Name extends string>(formula: Record<Name, number>, inputs: Record<Name, number>): number =>
  (Object.keys(formula) as Name[]).reduce((sum, name) => sum + formula[name] * inputs[name], 0);

const HOURS: HourInputs = {
  constant: 0,
  sailing: 1,
  'present speed': 0.2,
  'recent speed': 0,
  tide: 0.5,
  'likely wait': 0.6,
  'wait of like ships': 0.2,
  'present wait': 0.3,
  'hours of the port': 0.8,
  'time since departure': 0,
  "crew's ETA": 0.1,
};
const BOUNDS = {
  low: { constant: 0, hours: 0.97, 'likely spread': -0.5, 'spread of like ships': -0.5 },
  high: { constant: 0, hours: 1.1, 'likely spread': 0.5, 'spread of like ships': 0.6 },
};

/** Round figures near those of New England and the North Sea. It serves until a sea has its own, and a fit on few voyages stays near it. */
export const DEFAULT_MODEL: ArrivalModel = {
  underWay: { hours: HOURS, ...BOUNDS },
  waiting: { hours: { ...HOURS, 'time since departure': 0.1 }, ...BOUNDS },
  nextPort: {
    'went there from here': 0.5,
    'from the same origin': 1,
    'with the same text': 1,
    'own habit': 1.5,
    typed: 2,
    'typed and ahead': 0.5,
    'typed but just left': -2,
    'typed but often wrong': -1.5,

    ahead: 1,
    distance: -0.5,
    elsewhere: -1.5,
    'elsewhere and typed': 1,
  },
};
export const DEFAULT_VERSION = 'arrival-default';
