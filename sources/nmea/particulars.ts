/** What each vessel has said of itself. One garbled message in thousands passes its checksum, and must not rename a ship. */

import type { Particulars } from './messages.js';

/** More than the world's fleet; it only bounds memory on a noisy log or feed. */
const MAX_VESSELS = 500_000;
const IDENTITY = ['vessel_name', 'call_sign', 'imo'] as const;

interface Entry {
  believed: Particulars;
  /** Whether it has given the same identity twice. */
  isSettled: boolean;
  /** A different identity, which is believed if the next message repeats it. */
  doubted?: Particulars;
  /** Its last message, if hearing that again can change nothing. */
  repeated?: Particulars;
}

const contradicts = (said: Particulars, known: Particulars): boolean =>
  IDENTITY.some((name) => said[name] && known[name] && said[name] !== known[name]);

const repeats = (said: Particulars, known: Particulars): boolean =>
  IDENTITY.some((name) => said[name] && said[name] === known[name]) && !contradicts(said, known);

function isNews(said: Particulars, known: Particulars): boolean {
  for (const name in said) {
    const value = said[name as keyof Particulars];
    const old = known[name as keyof Particulars];
    if (Array.isArray(value) ? !Array.isArray(old) || value.some((part, at) => part !== old[at]) : value !== old)
      return true;
  }
  return false;
}

export class ParticularsBook {
  private readonly entries = new Map<number, Entry>();

  /** Returns what is now believed: the same object for as long as nothing changes. */
  hear(mmsi: number, said?: Particulars): Particulars | undefined {
    const entry = this.entries.get(mmsi);
    if (!said || said === entry?.repeated) return entry?.believed;
    if (!entry) {
      if (this.entries.size < MAX_VESSELS)
        this.entries.set(mmsi, { believed: said, isSettled: false, doubted: undefined, repeated: undefined });
      return said;
    }
    entry.repeated = undefined;
    if (entry.isSettled && contradicts(said, entry.believed) && !(entry.doubted && repeats(said, entry.doubted))) {
      entry.doubted = said;
      return entry.believed;
    }
    if (repeats(said, entry.believed) && (!entry.doubted || contradicts(said, entry.doubted))) {
      entry.isSettled = true;
      entry.doubted = undefined;
    }
    if (isNews(said, entry.believed)) entry.believed = { ...entry.believed, ...said };
    else if (entry.isSettled && !entry.doubted) entry.repeated = said;
    return entry.believed;
  }

  /** On a first pass through a file, for the positions that come before a vessel's first static message. */
  foresee(mmsi: number, said: Particulars): void {
    const entry = this.entries.get(mmsi);
    if (!entry) return void this.hear(mmsi, said);
    const agreeing = [entry.believed, entry.doubted].find((known) => known && repeats(said, known));
    if (entry.isSettled || !(agreeing || contradicts(said, entry.believed)))
      entry.believed = { ...said, ...entry.believed };
    else if (agreeing)
      Object.assign(entry, {
        believed: { ...said, ...entry.believed, ...agreeing },
        isSettled: true,
        doubted: undefined,
      });
    else entry.doubted = said;
  }

  isSettled(mmsi: number): boolean {
    return this.entries.get(mmsi)?.isSettled === true;
  }
}
