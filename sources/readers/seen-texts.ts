/** Remembers texts without making strings of them. A text is a few spans of a line, given as start, end, start, end… */

const HEADER_BYTES = 12;
const [NEXT, HASH, STAGED] = [0, 4, 8];
const BUCKETS = 1 << 17;

/** A text's id is where it is kept, and 0 is none. After its header come its spans, each behind its length. */
export class SeenTexts {
  private kept = new DataView(new ArrayBuffer(1 << 16));
  private used = HEADER_BYTES;
  private buckets = new Int32Array(BUCKETS);
  private count = 0;

  /** Where the first span of a text is kept. */
  firstSpan(id: number): number {
    return id + HEADER_BYTES;
  }

  nextSpan(span: number): number {
    return span + 4 + this.lengthOf(span);
  }

  lengthOf(span: number): number {
    return this.kept.getInt32(span, true);
  }

  /** The staged line that it was first seen in. */
  stagedLineOf(id: number): number {
    return this.kept.getInt32(id + STAGED, true);
  }

  /** Whether the input has this span at `start`. */
  isAt(span: number, input: DataView, start: number, inputLength: number): boolean {
    const { kept } = this;
    const length = kept.getInt32(span, true);
    if (start + length > inputLength) return false;
    const shift = span + 4 - start;
    let at = start;
    for (const end = start + length - 4; at <= end; at += 4)
      if (input.getInt32(at, true) !== kept.getInt32(at + shift, true)) return false;
    for (; at < start + length; at++) if (input.getUint8(at) !== kept.getUint8(at + shift)) return false;
    return true;
  }

  find(input: DataView, spans: Int32Array): number {
    const hash = hashOf(input, spans);
    let id = this.buckets[hash & (this.buckets.length - 1)];
    while (id !== 0 && !(this.kept.getInt32(id + HASH, true) === hash && this.isText(id, input, spans)))
      id = this.kept.getInt32(id + NEXT, true);
    return id;
  }

  add(input: DataView, spans: Int32Array, stagedLine: number): number {
    const id = this.used;
    this.reserve(HEADER_BYTES + spans.reduce((sum, edge, at) => sum + 2 + (at % 2 ? edge : -edge), 0));
    const { kept } = this;
    kept.setInt32(id + HASH, hashOf(input, spans), true);
    kept.setInt32(id + STAGED, stagedLine, true);
    let to = id + HEADER_BYTES;
    for (let span = 0; span < spans.length; span += 2) {
      kept.setInt32(to, spans[span + 1] - spans[span], true);
      to += 4;
      for (let at = spans[span]; at < spans[span + 1]; at++) kept.setUint8(to++, input.getUint8(at));
    }
    this.used = to;
    if (++this.count > this.buckets.length) this.spread();
    this.link(id);
    return id;
  }

  private isText(id: number, input: DataView, spans: Int32Array): boolean {
    for (let at = 0, span = this.firstSpan(id); at < spans.length; at += 2, span = this.nextSpan(span))
      if (this.lengthOf(span) !== spans[at + 1] - spans[at] || !this.isAt(span, input, spans[at], spans[at + 1]))
        return false;
    return true;
  }

  private link(id: number): void {
    const bucket = this.kept.getInt32(id + HASH, true) & (this.buckets.length - 1);
    this.kept.setInt32(id + NEXT, this.buckets[bucket], true);
    this.buckets[bucket] = id;
  }

  private spread(): void {
    const old = this.buckets;
    this.buckets = new Int32Array(4 * old.length);
    for (let id of old)
      while (id !== 0) {
        const next = this.kept.getInt32(id + NEXT, true);
        this.link(id);
        id = next;
      }
  }

  private reserve(bytes: number): void {
    if (this.used + bytes <= this.kept.byteLength) return;
    const wider = new Uint8Array(2 * (this.used + bytes));
    wider.set(new Uint8Array(this.kept.buffer));
    this.kept = new DataView(wider.buffer);
  }
}

const stir = (hash: number, word: number): number => {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
};

export function hashOfSpan(input: DataView, start: number, end: number, seed = 0): number {
  let hash = seed;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = stir(hash, input.getInt32(at, true));
  for (; at < end; at++) hash = stir(hash, input.getUint8(at));
  return hash;
}

function hashOf(input: DataView, spans: Int32Array): number {
  let hash = 0;
  for (let span = 0; span < spans.length; span += 2) hash = hashOfSpan(input, spans[span], spans[span + 1], hash);
  return hash;
}
