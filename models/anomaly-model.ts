/** Trains a sea's two anomaly models, which are stored as one version: consistency on short windows, and behaviour on long ones. */

import { ALL_TIME } from '../ais/calendar.js';
import type { PlaceIndex } from '../ais/place-index.js';
import { slotLegsOf } from '../ais/slots.js';
import { AtlasView } from './atlas/atlas.js';
import { GROUPS, groupAndBitOf } from './atlas/grid.js';
import type { AtlasRows } from './atlas/rows.js';
import { trainBehaviourNetwork } from './behaviour/autoencoder.js';
import { type BehaviourModel, calibrateBehaviour, MIN_BEHAVIOUR_WINDOWS } from './behaviour/model.js';
import { behaviourWindows } from './behaviour/windows.js';
import { vesselHours } from './calibration.js';
import { balancedSample, type ConsistencyModel, fitConsistency, type Sailing } from './consistency.js';
import { seededRandom } from './random.js';
import type { TensorFlow } from './tensorflow.js';

/** What is stored of a trained model. */
export interface Artefact extends ConsistencyModel {
  /** Absent if there was too little movement to train it on. */
  behaviour?: BehaviourModel;
}

export interface AnomalyModel {
  artefact: Artefact;
}

export interface TrainedModel extends AnomalyModel {
  metrics: Record<string, number>;
  /** The tracks of the vessels that the networks were not trained on. */
  heldOut: Sailing[];
}

export interface TrainingData {
  /** In order of vessel and time. */
  sailings: Sailing[];
  atlas: AtlasRows;
  places: PlaceIndex;
}

/** One of the atlas's eight groups of vessels is held out of training, to compare versions on. */
const isHeldOut = ({ vessel }: Sailing): boolean => groupAndBitOf(vessel.key).group === 0;
const ALL_GROUPS = 2 ** GROUPS - 1;

/** With too little data for any model, it returns only the number of windows that there were. */
export function trainAnomalyModel(
  tf: TensorFlow,
  { sailings, atlas, places }: TrainingData,
  seed: number,
  steps?: number,
): TrainedModel | { windows: number } {
  const { model, windows: shortWindows } = fitConsistency(sailings, places, seed);
  if (!model) return { windows: shortWindows };

  const windowsOf = (sailing: Sailing, hiddenGroups = 0) => {
    const { vessel, segment } = sailing;
    const windows = behaviourWindows(
      slotLegsOf(segment),
      ALL_TIME,
      vessel,
      new AtlasView(atlas, vessel, hiddenGroups),
      places,
    );
    return windows.map((window) => ({
      ...window,
      vesselKey: vessel.key,
      isResting: false,
      isHeldOut: isHeldOut(sailing),
    }));
  };
  const ordinary = sailings.flatMap((sailing) => windowsOf(sailing));
  // The first days of a lake have a sparse atlas, and a track sent to the API may have none. So half of the tracks are
  // shown again, with some or all of the atlas's groups hidden.
  const random = seededRandom(seed);
  const someGroups = (): number => Math.floor(random() * 2 ** GROUPS);
  const shownAgain = sailings.filter(() => random() < 0.5);
  const withSparseAtlas = shownAgain.flatMap((sailing) => {
    const hiddenGroups = random() < 0.3 ? ALL_GROUPS : someGroups() | someGroups();
    return windowsOf(sailing, hiddenGroups);
  });
  const candidates = [...ordinary, ...withSparseAtlas].filter((window) => !window.isHeldOut);
  const training = balancedSample(candidates, seed);

  const behaviour =
    training.length >= MIN_BEHAVIOUR_WINDOWS
      ? calibrateBehaviour(trainBehaviourNetwork(tf, training, seed, steps), ordinary)
      : undefined;
  return {
    artefact: { ...model, behaviour },
    heldOut: sailings.filter(isHeldOut),
    metrics: {
      shortWindows,
      trainingWindows: behaviour ? training.length : 0,
      calibrationHours: Math.round(vesselHours(ordinary)),
    },
  };
}
