/** Trains a sea's two anomaly models, which are stored as one version: consistency on short windows, and behaviour on long ones. */

import { ALL_TIME } from '../ais/calendar.js';
import type { PlaceIndex } from '../ais/place-index.js';
import type { TrackSettings } from '../ais/track.js';
import { AtlasView } from './atlas/atlas.js';
import { GROUPS, groupAndBitOf } from './atlas/grid.js';
import type { Atlas } from './atlas/lookup.js';
import { trainAutoencoder } from './behaviour/autoencoder.js';
import {
  type BehaviourModel,
  calibrateBehaviour,
  MIN_BEHAVIOUR_WINDOWS,
  type Windows,
  windowsOf,
} from './behaviour/model.js';
import { trainProgressNetwork } from './behaviour/progress/network.js';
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
  atlas: Atlas;
  places: PlaceIndex;
  tracks: TrackSettings;
}

/** One of the atlas's eight groups of vessels is held out of training, to compare versions on. */
const isHeldOut = (vesselKey: number): boolean => groupAndBitOf(vesselKey).group === 0;
const ALL_GROUPS = 2 ** GROUPS - 1;

/** The share of the tracks that are shown again with a sparse atlas, and the share of those that get none at all. */
const SHOWN_AGAIN = { share: 0.5, withoutAtlas: 0.3 };

type VesselWindows = Windows & { vesselKey: number };

function windowsOfSailing({ vessel, segment }: Sailing, data: TrainingData, hiddenGroups = 0): VesselWindows {
  const setting = { vessel, usual: new AtlasView(data.atlas, vessel, hiddenGroups), places: data.places };
  return { ...windowsOf(segment, ALL_TIME, setting, data.tracks), vesselKey: vessel.key };
}

/** The first days of a lake have a sparse atlas, and a track sent to the API may have none. So some or all of its groups are hidden. */
function withSparseAtlas(data: TrainingData, seed: number): VesselWindows[] {
  const random = seededRandom(seed);
  const someGroups = (): number => Math.floor(random() * 2 ** GROUPS);
  const shownAgain = data.sailings.filter(({ vessel }) => random() < SHOWN_AGAIN.share && !isHeldOut(vessel.key));
  return shownAgain.map((sailing) => {
    const hiddenGroups = random() < SHOWN_AGAIN.withoutAtlas ? ALL_GROUPS : someGroups() | someGroups();
    return windowsOfSailing(sailing, data, hiddenGroups);
  });
}

function sampleOf<Window>(segments: VesselWindows[], kind: (windows: Windows) => Window[], seed: number): Window[] {
  const candidates = segments.flatMap((segment) =>
    kind(segment).map((window) => ({ window, vesselKey: segment.vesselKey, isResting: false })),
  );
  return balancedSample(candidates, seed).map(({ window }) => window);
}

function trainBehaviour(
  tf: TensorFlow,
  data: TrainingData,
  seed: number,
  steps?: number,
): { model?: BehaviourModel; trainingWindows: number; hours: number } {
  const ordinary = data.sailings.map((sailing) => windowsOfSailing(sailing, data));
  const taught = [...ordinary.filter(({ vesselKey }) => !isHeldOut(vesselKey)), ...withSparseAtlas(data, seed)];
  const legs = sampleOf(taught, (windows) => windows.legs, seed);
  const progress = sampleOf(taught, (windows) => windows.progress, seed);
  if (Math.min(legs.length, progress.length) < MIN_BEHAVIOUR_WINDOWS) return { trainingWindows: 0, hours: 0 };
  const networks = {
    ...trainAutoencoder(tf, legs, seed, steps),
    progress: trainProgressNetwork(tf, progress, seed, steps),
    tracks: data.tracks,
  };
  return { ...calibrateBehaviour(networks, ordinary), trainingWindows: legs.length };
}

/** With too little data for any model, it returns only the number of windows that there were. */
export function trainAnomalyModel(
  tf: TensorFlow,
  data: TrainingData,
  seed: number,
  steps?: number,
): TrainedModel | { windows: number } {
  const { model, windows: shortWindows } = fitConsistency(data.sailings, data.places, seed);
  if (!model) return { windows: shortWindows };
  const { model: behaviour, trainingWindows, hours } = trainBehaviour(tf, data, seed, steps);
  return {
    artefact: { ...model, behaviour },
    heldOut: data.sailings.filter(({ vessel }) => isHeldOut(vessel.key)),
    metrics: { shortWindows, trainingWindows, calibrationHours: Math.round(hours) },
  };
}
