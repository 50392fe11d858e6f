import { EPISODE_GAP_SECONDS } from './episodes.js';
import type { VesselEvent } from './rule.js';

/** Two vessels that lie side by side are flagged at every report of either. This keeps one detection for each unbroken time. */
export class PairRuns {
  private readonly byVessel = new Map<number, Map<number | undefined, VesselEvent>>();

  constructor(private readonly emit: (key: number, event: VesselEvent) => void) {}

  /** In order of their end. */
  add(key: number, event: VesselEvent): void {
    if (!this.byVessel.has(key)) this.byVessel.set(key, new Map());
    const own = this.byVessel.get(key) as Map<number | undefined, VesselEvent>;
    const open = own.get(event.otherKey);
    const continues = open && event.start - open.end <= EPISODE_GAP_SECONDS;
    if (continues && open.start <= event.start) {
      open.end = event.end;
      return;
    }
    if (open && !continues) this.emit(key, open);
    own.set(event.otherKey, event);
  }

  close(): void {
    for (const [key, own] of this.byVessel) for (const event of own.values()) this.emit(key, event);
    this.byVessel.clear();
  }
}
