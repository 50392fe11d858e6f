/** How well scores put the positives first. Both measures treat ties as scikit-learn does. */

export interface Ranked {
  score: number;
  isPositive: boolean;
}

export function rankingQuality(items: Ranked[]): { rocAuc: number; averagePrecision: number } {
  const sorted = items.toSorted((a, b) => (a.score === b.score ? 0 : b.score - a.score));
  const positives = sorted.filter(({ isPositive }) => isPositive).length;
  let found = 0;
  let area = 0;
  let precisionSum = 0;
  for (let start = 0, end = 0; start < sorted.length; start = end) {
    let tied = 0;
    for (; end < sorted.length && sorted[end].score === sorted[start].score; end++)
      tied += Number(sorted[end].isPositive);
    area += (end - start - tied) * (found + tied / 2);
    found += tied;
    precisionSum += (tied * found) / end;
  }
  return { rocAuc: area / positives / (sorted.length - positives), averagePrecision: precisionSum / positives };
}
