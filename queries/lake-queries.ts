import { Duck } from '../store/lake/duck.js';
import { InputError } from '../util/errors.js';

export class TooSlowError extends Error {}

/** Opening DuckDB takes longer than most look-ups, so a server opens it once and gives each request a connection. */
export class LakeQueries {
  private shared?: Promise<Duck>;

  constructor(private readonly limitSeconds = Number.POSITIVE_INFINITY) {}

  async use<T>(work: (duck: Duck) => Promise<T>): Promise<T> {
    this.shared ??= Duck.open();
    const shared = await this.shared;
    const duck = await shared.session();
    const deadline = Date.now() + this.limitSeconds * 1000;
    try {
      return await duck.interruptedWhen(() => Date.now() > deadline, work);
    } catch (error) {
      if (Date.now() > deadline && !(error instanceof InputError)) throw new TooSlowError();
      throw error;
    } finally {
      duck.close();
    }
  }

  async close(): Promise<void> {
    (await this.shared)?.close();
  }
}
