/** Copies all tables out of Postgres and back in. The embedded server comes without pg_dump. */

import { createReadStream, createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { drizzle } from 'drizzle-orm/node-postgres';
import pg from 'pg';
import copyStreams from 'pg-copy-streams';
import { InputError, messageOf } from '../../util/errors.js';
import { syncFile } from '../lake/lake.js';
import { PostgresClient } from './client.js';
import { JOURNAL, journalOf, readMigrations } from './migrating.js';
import { restartDeliveries } from './webhooks.js';

export interface Dump {
  /** How many migrations the tables had been through. */
  migrations: number;
  /** In an order in which they can be loaded. */
  tables: string[];
  sequences: Record<string, string>;
}

const qualified = (name: string): string => `wakeline.${pg.escapeIdentifier(name)}`;
const fileOf = (folder: string, table: string): string => join(folder, `${encodeURIComponent(table)}.tsv.gz`);

/** Those with a foreign key last; none of them is referred to in turn. */
async function tableNames(client: pg.Client): Promise<string[]> {
  const { rows } = await client.query(`
    SELECT relname FROM pg_class WHERE relnamespace = 'wakeline'::regnamespace AND relkind = 'r' AND relname <> '${JOURNAL}'
    ORDER BY EXISTS (SELECT FROM pg_constraint WHERE conrelid = pg_class.oid AND contype = 'f'), relname`);
  return rows.map(({ relname }) => relname);
}

/** One transaction, on a connection of its own. */
export async function inSnapshot<T>(url: string, work: (client: pg.Client) => Promise<T>): Promise<T> {
  const client = new PostgresClient({ connectionString: url });
  await client.connect();
  try {
    await client.query("BEGIN ISOLATION LEVEL REPEATABLE READ; SET LOCAL DateStyle = 'ISO'");
    const result = await work(client);
    await client.query('COMMIT');
    return result;
  } finally {
    await client.end();
  }
}

export async function dumpTables(client: pg.Client, folder: string): Promise<Dump> {
  const tables = await tableNames(client);
  for (const table of tables) {
    const path = fileOf(folder, table);
    await pipeline(
      client.query(copyStreams.to(`COPY ${qualified(table)} TO STDOUT`)),
      createGzip(),
      createWriteStream(path),
    );
    await syncFile(path);
  }
  const { rows } = await client.query(`
    SELECT (SELECT count(*)::int FROM ${await journalOf(client)}) AS migrations,
           coalesce(json_object_agg(sequencename, last_value::text), '{}') AS sequences
    FROM pg_sequences WHERE schemaname = 'wakeline' AND sequencename NOT LIKE '${JOURNAL}%' AND last_value IS NOT NULL`);
  return { tables, ...rows[0] };
}

/** The tables that hold something of a user's. */
export async function filledTables(client: pg.Client): Promise<string[]> {
  const filled: string[] = [];
  for (const table of await tableNames(client)) {
    if (['installation', 'watch', 'detector_state'].includes(table)) continue;
    if ((await client.query(`SELECT FROM ${qualified(table)} LIMIT 1`)).rowCount) filled.push(table);
  }
  return filled;
}

/** Replaces the tables by those that were dumped, loads them, and takes them through the migrations since. */
export async function loadTables(client: pg.Client, dump: Dump, folder: string): Promise<void> {
  const migrations = readMigrations().map(({ statements }) => statements);
  if (dump.migrations > migrations.length)
    throw new InputError('This backup is from a later Wakeline. Upgrade Wakeline.');
  await client.query(`DROP TABLE ${(await tableNames(client)).map(qualified)} CASCADE`);
  for (const migration of migrations.slice(0, dump.migrations)) await client.query(migration);
  for (const table of dump.tables) {
    const copy = client.query(copyStreams.from(`COPY ${qualified(table)} FROM STDIN`));
    await pipeline(createReadStream(fileOf(folder, table)), createGunzip(), copy).catch((error: unknown) => {
      throw new InputError(
        `${fileOf(folder, table)} cannot be loaded (${messageOf(error)}). Nothing was restored; use another backup.`,
      );
    });
  }
  for (const [name, value] of Object.entries(dump.sequences))
    await client.query('SELECT setval($1, $2)', [qualified(name), value]);
  for (const migration of migrations.slice(dump.migrations)) await client.query(migration);
  // Their workflows did not come along.
  await restartDeliveries(drizzle(client));
}
