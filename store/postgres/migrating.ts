/** Applies the migrations, with no more rights than a role has on a schema that was made for it. */

import { join } from 'node:path';
import { readMigrationFiles } from 'drizzle-orm/migrator';
import type pg from 'pg';
import { InputError } from '../../util/errors.js';

/** Of the migrations that have been applied, as drizzle names it. */
export const JOURNAL = '__drizzle_migrations';

/** Each one's statements, without the one that makes the schema. */
export const readMigrations = (): { statements: string; hash: string; folderMillis: number }[] =>
  readMigrationFiles({ migrationsFolder: join(import.meta.dirname, 'migrations') }).map(({ sql, ...rest }) => ({
    ...rest,
    statements: sql.filter((statement) => !statement.includes('CREATE SCHEMA')).join(';'),
  }));

/** Even `CREATE SCHEMA IF NOT EXISTS` needs the right to create one. False if there is none, and the role may not make it. */
async function provideSchema(client: pg.ClientBase, name: string): Promise<boolean> {
  const { rows } = await client.query(
    "SELECT to_regnamespace($1) NOTNULL AS present, has_database_privilege(current_database(), 'CREATE') AS allowed",
    [name],
  );
  if (!rows[0].present && rows[0].allowed) await client.query(`CREATE SCHEMA ${name}`);
  return rows[0].present || rows[0].allowed;
}

/** In a schema of its own where that can be had. */
export async function journalOf(client: pg.ClientBase): Promise<string> {
  const { rows } = await client.query(`SELECT to_regclass('wakeline.${JOURNAL}') NOTNULL AS present`);
  const hasOwnSchema = !rows[0].present && (await provideSchema(client, 'wakeline_migrations'));
  return hasOwnSchema ? `wakeline_migrations.${JOURNAL}` : `wakeline.${JOURNAL}`;
}

export async function migrate(client: pg.ClientBase): Promise<void> {
  if (!(await provideSchema(client, 'wakeline')))
    throw new InputError(
      'The role in DATABASE_URL may not create a schema. Have its owner run: CREATE SCHEMA wakeline AUTHORIZATION the_role',
    );
  const journal = await journalOf(client);
  const lookup = await client.query('SELECT to_regclass($1) AS found', [journal]);
  if (!lookup.rows[0].found)
    await client.query(`CREATE TABLE ${journal} (id serial PRIMARY KEY, hash text NOT NULL, created_at bigint)`);
  const applied = await client.query(`SELECT max(created_at) AS latest FROM ${journal}`);
  const latest = Number(applied.rows[0].latest);
  // A failure ends the connection, which takes the transaction with it.
  await client.query('BEGIN');
  for (const { statements, hash, folderMillis } of readMigrations().filter((each) => each.folderMillis > latest)) {
    await client.query(statements);
    await client.query(`INSERT INTO ${journal} (hash, created_at) VALUES ($1, $2)`, [hash, folderMillis]);
  }
  await client.query('COMMIT');
}
