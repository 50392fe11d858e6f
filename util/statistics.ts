/** The quantile of ascending values, interpolated as numpy and DuckDB's quantile_cont do. */
export function quantileOfSorted(sorted: ArrayLike<number>, share: number): number {
  if (sorted.length === 0) return Number.NaN;
  const place = (sorted.length - 1) * share;
  const below = Math.floor(place);
  return sorted[below] + (sorted[Math.ceil(place)] - sorted[below]) * (place - below);
}

/** A new typed array costs more than a few values' quantile does. */
const scratch = new Float64Array(256);

export function quantile(values: ArrayLike<number>, share: number, count = values.length): number {
  const own = count <= scratch.length ? scratch : new Float64Array(count);
  let isPlain = count > 0 && count <= scratch.length;
  for (let at = 0; at < count; at++) {
    own[at] = values[at];
    if (Number.isNaN(own[at])) isPlain = false;
  }
  if (!isPlain) return quantileOfSorted(own.subarray(0, count).sort(), share);
  const place = (count - 1) * share;
  const below = Math.floor(place);
  select(own, count, below);
  let above = own[Math.ceil(place)];
  for (let at = below + 2; at < count && place > below; at++) if (own[at] < above) above = own[at];
  return own[below] + (above - own[below]) * (place - below);
}

/** Hoare's selection: puts the value of this rank in its place, with none that is smaller after it. */
function select(values: Float64Array, count: number, rank: number): void {
  for (let left = 0, right = count - 1; left < right; ) {
    const pivot = values[rank];
    let low = left;
    let high = right;
    while (low <= high) {
      while (values[low] < pivot) low++;
      while (values[high] > pivot) high--;
      if (low > high) break;
      const swapped = values[low];
      values[low++] = values[high];
      values[high--] = swapped;
    }
    if (high < rank) left = low;
    if (rank < low) right = high;
  }
}

export const median = (values: ArrayLike<number>): number => quantile(values, 0.5);

export function mean(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum / values.length;
}

/** Interpolated, with each value at the middle of its weight. */
export function weightedQuantiles(values: number[], weights: number[], shares: number[]): number[] {
  const order = ascendingOrder(values);
  const total = sumOf(weights);
  return shares.map((share) => {
    const wanted = share * total;
    let below = 0;
    let lastMiddle = 0;
    let last = Number.NaN;
    for (const index of order) {
      const middle = below + weights[index] / 2;
      if (middle >= wanted)
        return last + ((values[index] - last) * (wanted - lastMiddle)) / (middle - lastMiddle) || values[index];
      below += weights[index];
      lastMiddle = middle;
      last = values[index];
    }
    return last;
  });
}

export const weightedQuantile = (values: number[], weights: number[], share: number): number =>
  weightedQuantiles(values, weights, [share])[0];

/** Equal values keep their order. A few are sorted by insertion, which spares a call for each comparison. */
function ascendingOrder(values: number[]): number[] {
  if (values.length > 64) return [...values.keys()].sort((a, b) => values[a] - values[b]);
  const order: number[] = [];
  for (let index = 0; index < values.length; index++) {
    let at = order.push(index) - 1;
    for (; at > 0 && values[order[at - 1]] > values[index]; at--) order[at] = order[at - 1];
    order[at] = index;
  }
  return order;
}

export const sumOf = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);
export const dot = (a: number[], b: number[]): number => a.reduce((sum, value, index) => sum + value * b[index], 0);
export const clamp = (value: number, min: number, max: number): number => Math.max(min, Math.min(max, value));

export const rootMeanSquare = (values: number[]): number => Math.sqrt(mean(values.map((value) => value * value)));

/** The first index whose value is at least `target`, in ascending values. */
export function firstAtLeast(sorted: ArrayLike<number>, target: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < target) low = middle + 1;
    else high = middle;
  }
  return low;
}

const POWERS_OF_TEN = Float64Array.from({ length: 16 }, (_, power) => 10 ** power);

export const roundTo = (value: number, decimals: number): number =>
  Math.round(value * POWERS_OF_TEN[decimals]) / POWERS_OF_TEN[decimals];

/** To a whole number of 1/`scale`, with halves away from zero as in SQL, and never to minus zero. */
export const roundAway = (value: number, scale: number): number =>
  (value < 0 ? -Math.round(-value * scale) : Math.round(value * scale)) / scale + 0;

/** How many there are of each kind, such as drops by reason. */
export type Counts = Record<string, number>;

export function addCounts(parts: (Counts | undefined)[]): Counts {
  const sums: Counts = {};
  for (const [name, count] of parts.flatMap((part) => Object.entries(part ?? {})))
    sums[name] = (sums[name] ?? 0) + count;
  return sums;
}

export const totalOf = (counts: Counts): number => sumOf(Object.values(counts));
