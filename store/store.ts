import type { Lake } from './lake/lake.js';
import type { Database } from './postgres/database.js';

/** Everything that Wakeline keeps. */
export interface Store {
  db: Database;
  lake: Lake;
}
