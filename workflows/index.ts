export { backfill, score, train, updateAnomalies, updateRoutes } from './backfill.js';
export { monthPhase } from './month.js';
