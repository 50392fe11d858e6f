export { sendAlert } from './alert.js';
export { backfill, curate, score, train, updateAnomalies, updatePorts, updateRoutes } from './backfill.js';
export { foldFeed, storeFeed } from './feed.js';
export { monthPhase } from './month.js';
export { scheduled } from './scheduled.js';
