/**
 * Keeps superseded files from being deleted while a backup or a long query may still need them. A hold is an advisory
 * lock whose key is the minute in which it began, so it ends with its process, however that ends.
 */

import { type SQL, sql } from 'drizzle-orm';
import type { Database } from './database.js';

/** The first half of the lock's key: "hold" in ASCII. */
const HOLD_CLASS = 0x686f6c64;
/** A file bears the time at which the transaction that retired it began. That may have ended after the hold began. */
const LONGEST_TRANSACTION_MINUTES = 10;
/** How long Postgres waits before it asks whether a silent machine is still there. */
const KEEPALIVE_SECONDS = 60;

/** Every file that the catalogue lists at some moment of `work` stays until it has ended. */
export async function holdingFiles<T>(db: Database, work: () => Promise<T>): Promise<T> {
  let outcome: Promise<T> | undefined;
  try {
    await db.transaction(async (transaction) => {
      // No time limit, since a query whose output waits for a pager is silent for as long as its user reads.
      await transaction.execute(sql`
        SELECT set_config('idle_in_transaction_session_timeout', '0', true),
               set_config('tcp_keepalives_idle', ${String(KEEPALIVE_SECONDS)}, true),
               pg_advisory_xact_lock_shared(${HOLD_CLASS}::integer, floor(extract(epoch FROM now()) / 60)::integer)`);
      outcome = work();
      await outcome;
    });
  } catch (error) {
    // A connection that broke meanwhile does not spoil work that got all its files.
    if (!outcome) throw error;
  }
  return outcome as Promise<T>;
}

/** Whether a hold covers a file that was retired at this time. */
export const isHeld = (retiredAt: SQL): SQL => sql`${retiredAt} >= coalesce((
  SELECT to_timestamp(60 * (min(objid::bigint) - ${LONGEST_TRANSACTION_MINUTES})) FROM pg_locks
  WHERE locktype = 'advisory' AND classid::bigint = ${HOLD_CLASS} AND objsubid = 2
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())), 'infinity')`;
