import { Duck } from '../store/lake/duck.js';

/** Opening DuckDB takes longer than most look-ups, so a server opens it once and gives each request a connection. */
export class LakeQueries {
  private shared?: Promise<Duck>;

  async use<T>(work: (duck: Duck) => Promise<T>): Promise<T> {
    this.shared ??= Duck.open();
    const duck = await (await this.shared).session();
    try {
      return await work(duck);
    } finally {
      duck.close();
    }
  }

  async close(): Promise<void> {
    (await this.shared)?.close();
  }
}
