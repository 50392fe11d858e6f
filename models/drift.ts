/** Tells when the traffic no longer looks like what a model was trained on. */
import { FEATURES } from '../ais/windows.js';

/** Features are logarithms, so 18 bins of half a unit each cover all values that occur. */
const BINS = 18;

export class FeatureHistogram {
  private readonly bins = new Int32Array(FEATURES.length * BINS);

  get counts(): number[] {
    return [...this.bins];
  }

  add(features: Float64Array): void {
    const { bins } = this;
    for (let i = 0; i < features.length; i++) {
      const bin = Math.min(BINS - 1, (features[i] * 2) | 0);
      bins[i * BINS + bin]++;
    }
  }
}

/** The population stability index of each feature. Under 0.1 is usually read as stable, over 0.25 as changed. */
export function featureDrift(trained: number[], observed: number[]): Record<string, number> {
  const shares = (counts: number[], feature: number): number[] => {
    const own = counts.slice(feature * BINS, (feature + 1) * BINS);
    const total = own.reduce((sum, count) => sum + count, 0);
    return own.map((count) => count / Math.max(1, total) + 1e-4);
  };
  return Object.fromEntries(
    FEATURES.map((name, feature) => {
      const before = shares(trained, feature);
      const now = shares(observed, feature);
      const index = before.reduce((sum, share, bin) => sum + (now[bin] - share) * Math.log(now[bin] / share), 0);
      return [name, Math.round(index * 1000) / 1000];
    }),
  );
}
