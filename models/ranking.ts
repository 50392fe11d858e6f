/** How well scores put the positives first. Both measures treat ties as scikit-learn does. */

export interface Ranked {
  score: number;
  isPositive: boolean;
}

export function rankingQuality(items: Ranked[]): { rocAuc: number; averagePrecision: number } {
  const sorted = items.toSorted((a, b) => (a.score === b.score ? 0 : b.score - a.score));
  const positives = sorted.filter(({ isPositive }) => isPositive).length;
  let positivesSoFar = 0;
  let area = 0;
  let precisionSum = 0;
  let end = 0;
  // Each round takes all the items that have the next lower score.
  while (end < sorted.length) {
    const start = end;
    let tiedPositives = 0;
    while (end < sorted.length && sorted[end].score === sorted[start].score) {
      if (sorted[end].isPositive) tiedPositives++;
      end++;
    }
    const tiedNegatives = end - start - tiedPositives;
    area += tiedNegatives * (positivesSoFar + tiedPositives / 2);
    positivesSoFar += tiedPositives;
    precisionSum += (tiedPositives * positivesSoFar) / end;
  }
  return { rocAuc: area / positives / (sorted.length - positives), averagePrecision: precisionSum / positives };
}
