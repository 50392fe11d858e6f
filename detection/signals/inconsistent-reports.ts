import { defineKind } from '../kind.js';

/** The consistency model in models/ does the detecting, and gives each window its own score. */
export const inconsistentReports = defineKind({
  kind: 'inconsistent_reports',
  title: 'Inconsistent reports',
  firesWhen: "The consistency model finds that a vessel's positions, speeds and courses contradict each other.",
  gravity: 0,
  topic: 'reports',
});
