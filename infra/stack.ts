/** What a command runs on. Each part is the user's own or the home's, and is started when it is first needed. */

import { type Logger, pino } from 'pino';
import { FolderLake } from '../store/lake/lake.js';
import type { OpenDatabase } from '../store/postgres/database.js';
import { openDatabase } from '../store/postgres/database.js';
import type { Store } from '../store/store.js';
import type { Config } from './config.js';
import { Home } from './embedded/home.js';
import { embeddedPostgres } from './embedded/postgres.js';
import { embeddedTemporal } from './embedded/temporal.js';
import type { Temporal } from './temporal-client.js';

export class Stack {
  readonly log: Logger;
  private readonly closers: (() => Promise<unknown>)[] = [];
  private storeOnce?: Promise<Store & Omit<OpenDatabase, 'close'>>;
  private temporalOnce?: Promise<Temporal>;

  private constructor(
    readonly config: Config,
    readonly home: Home,
    private readonly say: (message: string) => void,
  ) {
    this.log = pino({ level: config.logLevel, base: undefined }, process.stderr);
  }

  static async open(config: Config, say: (message: string) => void): Promise<Stack> {
    return new Stack(config, await Home.enter(config.home), say);
  }

  store(): Promise<Store & Omit<OpenDatabase, 'close'>> {
    this.storeOnce ??= (async () => {
      const { close, ...database } = await openDatabase(this.config.databaseUrl ?? (await embeddedPostgres(this.home)));
      this.onClose(close);
      return { ...database, lake: new FolderLake(this.config.lake) };
    })();
    return this.storeOnce;
  }

  temporal(): Promise<Temporal> {
    this.temporalOnce ??= (async () => {
      const { address, uiUrl, namespace } = this.config.temporal;
      const [{ installationId }, { connectTemporal }] = await Promise.all([
        this.store(),
        import('./temporal-client.js'),
      ]);
      const server = address ? { address, uiUrl } : await embeddedTemporal(this.home, this.config, this.say);
      const client = await connectTemporal(server.address, namespace, !address);
      this.onClose(() => client.connection.close());
      return { ...server, client, namespace, taskQueue: `wakeline-${installationId}` };
    })();
    return this.temporalOnce;
  }

  /** Parts close in the reverse of the order in which they were added. */
  onClose(close: () => Promise<unknown>): void {
    this.closers.push(close);
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.storeOnce, this.temporalOnce]);
    for (let close = this.closers.pop(); close; close = this.closers.pop()) {
      await close().catch((error: unknown) => this.log.warn({ err: error }, 'A part did not stop cleanly'));
    }
    await this.home.leave();
  }
}
