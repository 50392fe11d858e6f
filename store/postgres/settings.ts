import { eq } from 'drizzle-orm';
import type { SettingChanges, Settings } from '../../ais/settings.js';
import { checkSetting, resolveSettings } from '../../detection/settings.js';
import type { Database } from './database.js';
import { settings } from './schema.js';

export async function settingChanges(db: Database): Promise<SettingChanges> {
  return Object.fromEntries((await db.select().from(settings)).map(({ name, value }) => [name, value]));
}

export const loadSettings = async (db: Database): Promise<Settings> => resolveSettings(await settingChanges(db));

/** Without a value, the setting returns to its default. */
export async function changeSetting(db: Database, name: string, value?: number): Promise<void> {
  checkSetting(name, value);
  if (value === undefined) await db.delete(settings).where(eq(settings.name, name));
  else await db.insert(settings).values({ name, value }).onConflictDoUpdate({ target: settings.name, set: { value } });
}
