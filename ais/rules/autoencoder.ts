import { defineRule } from '../detection/rule.js';
import { setting } from '../setting.js';

/** The models in models/ do the detecting, and give each window its own score and title. */
export const autoencoder = defineRule({
  kind: 'autoencoder',
  title: 'Unusual behaviour',
  firesWhen:
    'The trained model finds hours of movement unusual for the place and the vessel, or finds that reports contradict each other.',
  score: 0,
  group: 'anomalies',
  thresholds: {
    budget: setting(2, 0.001, 500, "The autoencoder's flags in 1,000 vessel-hours of ordinary traffic"),
  },
});
