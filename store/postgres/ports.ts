import { eq, sql } from 'drizzle-orm';
import { type Port, portId } from '../../ais/ports/port.js';
import { NotFoundError } from '../../util/errors.js';
import type { Database } from './database.js';
import { ports } from './schema.js';
import { upsertRows } from './upsert.js';

export const listOwnPorts = async (db: Database): Promise<Port[]> =>
  (await db.select().from(ports).orderBy(sql`${ports.id} COLLATE "C"`)).map(({ port }) => port);

/** All or none. One with the same code, or without a code the same name, is replaced. */
export const saveOwnPorts = (db: Database, added: Port[]): Promise<void> =>
  db.transaction((transaction) =>
    upsertRows(
      transaction,
      ports,
      added.map((port) => ({ id: portId(port), port })),
    ),
  );

export async function removeOwnPort(db: Database, port: Port): Promise<void> {
  const removed = await db
    .delete(ports)
    .where(eq(ports.id, portId(port)))
    .returning();
  if (removed.length === 0)
    throw new NotFoundError(`${port.name} is one of Wakeline's own ports. Only those that you added can be removed.`);
}
