import { setting } from '../../ais/setting.js';
import { defineKind } from '../kind.js';

/** The behaviour model in models/ does the detecting, and gives each window its own score and title. */
export const autoencoder = defineKind({
  kind: 'autoencoder',
  title: 'Unusual behaviour',
  firesWhen: 'The behaviour model finds hours of movement unusual for the place and the vessel.',
  gravity: 0,
  topic: 'movement',
  nature: 'oddity',
  isUsualForCraft: true,
  group: 'anomalies',
  thresholds: {
    budget: setting(2, 0.001, 500, "The models' signals in 1,000 vessel-hours of ordinary traffic"),
  },
});
