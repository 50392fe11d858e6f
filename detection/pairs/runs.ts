import { kindOf } from '../kinds.js';
import { type Detection, SIGNAL_GAP_SECONDS } from '../signal.js';

/** Two vessels that lie side by side are detected at every report of either. This merges each unbroken series into one detection. */
export class PairRuns {
  private readonly open = new Map<string, [key: number, run: Detection]>();

  constructor(private readonly emit: (key: number, event: Detection) => void) {}

  /** Call it in order of the detections' ends. Only those of a kind with a minimum duration are merged. */
  add(key: number, event: Detection): void {
    if (!kindOf(event).minSeconds) {
      this.emit(key, event);
      return;
    }
    const about = `${key}/${event.otherKey}/${event.kind}`;
    const open = this.open.get(about)?.[1];
    const continues = open && event.start - open.end <= SIGNAL_GAP_SECONDS;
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
