export { sendAlert } from './alert.js';
export { backfill, score, train, updateAnomalies, updatePorts, updateRoutes } from './backfill.js';
export { foldFeed } from './feed.js';
export { monthPhase } from './month.js';
export { scheduled } from './scheduled.js';
