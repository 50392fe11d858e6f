import { type Detection, EPISODE_GAP_SECONDS } from './episodes.js';
import { ruleOf } from './rules.js';

/** Two vessels that lie side by side are flagged at every report of either. This keeps one detection for each unbroken time. */
export class PairRuns {
  private readonly open = new Map<string, [key: number, run: Detection]>();

  constructor(private readonly emit: (key: number, event: Detection) => void) {}

  /** In order of their end. Only a rule that asks for a length of time is held back. */
  add(key: number, event: Detection): void {
    if (!ruleOf(event.kind).minSeconds) {
      this.emit(key, event);
      return;
    }
    const about = `${key}/${event.otherKey}/${event.kind}`;
    const open = this.open.get(about)?.[1];
    const continues = open && event.start - open.end <= EPISODE_GAP_SECONDS;
    if (continues && open.start <= event.start) {
      open.end = event.end;
      return;
    }
    if (open && !continues) this.emit(key, open);
    this.open.set(about, [key, event]);
  }

  close(): void {
    for (const [key, run] of this.open.values()) this.emit(key, run);
    this.open.clear();
  }
}
