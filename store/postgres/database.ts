import { randomBytes } from 'node:crypto';
import { sql } from 'drizzle-orm';
import { drizzle, type NodePgQueryResultHKT } from 'drizzle-orm/node-postgres';
import type { PgDatabase } from 'drizzle-orm/pg-core';
import pg from 'pg';
import { InputError, messageOf, requireFormat } from '../../util/errors.js';
import { CONNECT_MS, PostgresClient } from './client.js';
import { migrate } from './migrating.js';
import { installation } from './schema.js';

/** A pool or a transaction. */
export type Database = PgDatabase<NodePgQueryResultHKT>;

export interface OpenDatabase {
  db: Database;
  installationId: string;
  /** Does the work unless another process holds the lock. `lost` aborts if the connection that holds it breaks. */
  whileLocked(name: string, work: (lost: AbortSignal) => Promise<void>): Promise<void>;
  close(): Promise<void>;
}

/** Of the tables. Raise it when an older release could misread them. */
const FORMAT_VERSION = 3;

/** A process that is frozen or cut off for this long loses its locks. */
const IDLE_MS = 60_000;

/** Connects, and brings the schema up to date. */
export async function openDatabase(url: string, limitSeconds?: number): Promise<OpenDatabase> {
  const pool = new pg.Pool({
    Client: PostgresClient,
    connectionString: url,
    max: 12,
    connectionTimeoutMillis: CONNECT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: IDLE_MS,
    // Not as start-up parameters, which PgBouncer refuses.
    onConnect: (client) =>
      client.query(
        `SET idle_in_transaction_session_timeout = ${IDLE_MS}${limitSeconds ? `; SET statement_timeout = ${Math.ceil(limitSeconds * 1000)}` : ''}`,
      ),
  });
  // A connection that the server drops fails its next query; without listeners it would end the process instead.
  pool.on('error', () => {});
  try {
    return {
      db: drizzle(pool),
      installationId: await prepareSchema(pool),
      whileLocked: (name, work) => whileLocked(pool, name, work),
      close: () => pool.end(),
    };
  } catch (error) {
    await pool.end();
    throw error;
  }
}

async function whileLocked(pool: pg.Pool, name: string, work: (lost: AbortSignal) => Promise<void>): Promise<void> {
  const client = await pool.connect();
  const lost = new AbortController();
  const onError = (): void => lost.abort();
  let isHeld = true;
  const beat = setInterval(() => client.query('SELECT').catch(onError), IDLE_MS / 6);
  try {
    client.on('error', onError);
    const { rows } = await client.query('SELECT pg_try_advisory_lock(hashtextextended($1, 0)) AS held', [name]);
    isHeld = rows[0].held;
    if (!isHeld) return;
    await client.query(`SET idle_session_timeout = ${IDLE_MS}`);
    await work(lost.signal);
  } finally {
    clearInterval(beat);
    client.off('error', onError);
    // Ending the connection releases the lock.
    client.release(isHeld);
  }
}

async function connectFirst(pool: pg.Pool): Promise<pg.PoolClient> {
  try {
    return await pool.connect();
  } catch (error) {
    const isUntrusted = /CERT|SIGNATURE|CRL/.test(String((error as NodeJS.ErrnoException).code));
    const wayOut = isUntrusted
      ? "The server's certificate is checked against sslrootcert, or else ~/.postgresql/root.crt if there is one."
      : 'If DATABASE_URL is set, check it.';
    throw new InputError(`Cannot connect to Postgres: ${messageOf(error)}. ${wayOut}`);
  }
}

async function prepareSchema(pool: pg.Pool): Promise<string> {
  const client = await connectFirst(pool);
  try {
    await client.query(`SET statement_timeout = 0; SET idle_session_timeout = ${IDLE_MS}`);
    await client.query("SELECT pg_advisory_lock(hashtext('wakeline migrations'))");
    const db = drizzle(client);
    await migrate(client);
    const [found] = await db.select().from(installation);
    requireFormat('This database', found?.formatVersion, FORMAT_VERSION);
    const id = found?.id ?? randomBytes(4).toString('hex');
    if (!found) await db.insert(installation).values({ id, formatVersion: FORMAT_VERSION });
    else if (found.formatVersion < FORMAT_VERSION) await db.update(installation).set({ formatVersion: FORMAT_VERSION });
    return id;
  } finally {
    // Ending the connection releases the lock.
    client.release(true);
  }
}

/** Runs `work` in a transaction, one at a time for each name, across all workers. */
export function exclusively<T>(
  db: Database,
  names: string | string[],
  work: (transaction: Database) => Promise<T>,
): Promise<T> {
  // Always in the same order, or two callers could each wait for the other.
  const sorted = [...new Set([names].flat())].sort();
  return db.transaction(async (transaction) => {
    await transaction.execute(
      sql`SELECT pg_advisory_xact_lock(hashtextextended(name, 0)) FROM unnest(${sql.param(sorted)}::text[]) name`,
    );
    return work(transaction);
  });
}

/** Postgres takes at most 65,535 bound values in a statement. */
export function* inChunks<Row>(rows: Row[], size = 1000): Generator<Row[]> {
  for (let start = 0; start < rows.length; start += size) yield rows.slice(start, start + size);
}

/** Keeps what `read` gives until anything in the database changes. Checking that is one light query. */
export function untilChanged<Value>(db: Database, read: () => Promise<Value>): () => Promise<Value> {
  let last: { snapshot: unknown; value: Value } | undefined;
  return async () => {
    const { snapshot } = (await db.execute('SELECT pg_current_snapshot()::text AS snapshot')).rows[0];
    const known = last && last.snapshot === snapshot ? last : { snapshot, value: await read() };
    last = known;
    return known.value;
  };
}

export async function databaseBytes(db: Database): Promise<number> {
  const { rows } = await db.execute<{ bytes: number }>(
    sql`SELECT pg_database_size(current_database())::float8 AS bytes`,
  );
  return rows[0].bytes;
}
