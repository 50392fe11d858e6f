import { getTableColumns, type SQL, sql } from 'drizzle-orm';
import type { PgTable } from 'drizzle-orm/pg-core';
import { type Database, inChunks } from './database.js';

/**
 * Inserts rows, or replaces those with the same `id` that meet the condition. A field that a row lacks becomes null.
 * They go as one JSON value, since binding each cell is many times slower, and writers hold a lock meanwhile.
 */
export async function upsertRows<Table extends PgTable>(
  db: Database,
  table: Table,
  rows: Table['$inferInsert'][],
  condition: SQL = sql`true`,
): Promise<void> {
  const columns = Object.entries(getTableColumns(table));
  const names = sql.raw(columns.map(([, { name }]) => name).join());
  const fields = sql.raw(columns.map(([field, column]) => `"${field}" ${column.getSQLType()}`).join());
  const changes = sql.raw(
    columns.flatMap(([, { name }]) => (name === 'id' ? [] : `${name} = excluded.${name}`)).join(),
  );
  for (const some of inChunks(rows)) {
    await db.execute(sql`
      INSERT INTO ${table} (${names}) OVERRIDING SYSTEM VALUE
      SELECT * FROM json_to_recordset(${JSON.stringify(some)}) AS given(${fields})
      ON CONFLICT (id) DO UPDATE SET ${changes} WHERE ${condition}`);
  }
}
