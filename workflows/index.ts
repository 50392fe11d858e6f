export { backfill, train, updateRoutes } from './backfill.js';
export { monthPhase } from './month.js';
