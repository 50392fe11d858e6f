/** Learns to reproduce ordinary windows of movement. What it cannot reproduce is strange. */
import { mean, quantile, rootMeanSquare } from '../ais/statistics.js';
import { FEATURES } from '../ais/windows.js';
import { forwardPass, type Layer, trainToReproduce } from './network.js';
import type { TensorFlow } from './tensorflow.js';

export interface Autoencoder {
  features: string[];
  scaler: { means: number[]; deviations: number[] };
  layers: Layer[];
  threshold: number;
}

export const MIN_TRAINING_WINDOWS = 1000;
const HELD_OUT_SHARE = 0.25;
const FLAGGED_SHARE = 0.002;
/** Keeps a feature that never varied in training, such as drift without SOG, from dominating later. */
const MIN_DEVIATION = 0.1;

export interface TrainedAutoencoder {
  artefact: Autoencoder;
  metrics: Record<string, number>;
}

/** `windows` are in time order: the last quarter is held out and sets the threshold. */
export async function trainAutoencoder(
  tf: TensorFlow,
  windows: Float64Array[],
  seed: number,
): Promise<TrainedAutoencoder> {
  const split = Math.floor(windows.length * (1 - HELD_OUT_SHARE));
  const [training, heldOut] = [windows.slice(0, split), windows.slice(split)];
  const means = FEATURES.map((_, i) => mean(training.map((row) => row[i])));
  const deviations = means.map((centre, i) =>
    Math.max(MIN_DEVIATION, rootMeanSquare(training.map((row) => row[i] - centre))),
  );
  const scaled = training.map((row) => row.map((value, i) => (value - means[i]) / deviations[i]));
  const layers = await trainToReproduce(tf, scaled, { hidden: [16, 4, 16], steps: 1200, seed });

  const model = { features: FEATURES, scaler: { means, deviations }, layers, threshold: 0 };
  const score = windowScorer(model);
  const heldOutErrors = heldOut.map((row) => score(row).score);
  return {
    artefact: { ...model, threshold: quantile(heldOutErrors, 1 - FLAGGED_SHARE) },
    metrics: {
      trainingWindows: training.length,
      heldOutWindows: heldOut.length,
      trainingError: mean(training.map((row) => score(row).score)),
      heldOutError: mean(heldOutErrors),
    },
  };
}

export interface WindowScore {
  score: number;
  /** The feature that most exceeds its reconstruction. */
  driver: number;
}

export function windowScorer({ scaler, layers }: Autoencoder): (features: Float64Array) => WindowScore {
  const reconstruct = forwardPass(layers);
  const scaled = new Float64Array(scaler.means.length);
  return (features) => {
    for (let i = 0; i < scaled.length; i++) scaled[i] = (features[i] - scaler.means[i]) / scaler.deviations[i];
    const output = reconstruct(scaled);
    let sum = 0;
    let driver = 0;
    for (let i = 0; i < scaled.length; i++) {
      sum += (scaled[i] - output[i]) ** 2;
      if (scaled[i] - output[i] > scaled[driver] - output[driver]) driver = i;
    }
    return { score: sum / scaled.length, driver };
  };
}
