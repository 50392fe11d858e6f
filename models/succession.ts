/** Whether a new version may take the place of the active one. The rule is the same for every kind of model. */

export interface Comparison {
  /** What the new version is to do about as well, such as "finds faults". */
  task: string;
  holdsUp: boolean;
  /** Of the new version against the active one. */
  figures: string;
  /** On how many held-out tracks, passages or voyages both were judged, and how many it takes to rule out chance. */
  cases: number;
  minCases: number;
}

/** Where no comparison can tell, a version must have learnt from this share of what the active one did. */
const MIN_DATA_SHARE = 0.5;

const OVERRULING = 'so it is not active. "wakeline models promote" overrules that.';

/** Says why the new version stays inactive, if it does. Both amounts of `data` are in one unit. */
export function objectionTo(
  candidate: { version: string; data: number },
  active: { version: string; data: number },
  comparisons: Comparison[],
): string | undefined {
  const decisive = comparisons.filter(({ cases, minCases }) => cases >= minCases);
  const lost = decisive.find(({ holdsUp }) => !holdsUp);
  if (lost)
    return `${candidate.version} ${lost.task} less well than ${active.version} (${lost.figures}), ${OVERRULING}`;
  if (decisive.length < comparisons.length && candidate.data < MIN_DATA_SHARE * active.data)
    return `${candidate.version} learnt from far less data than ${active.version}, and too little to compare them on, ${OVERRULING}`;
  return undefined;
}
