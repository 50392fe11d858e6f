/** Whole numbers by their differences. simd/assembly/packing.ts has the loops, and says what each does. */

import { instantiate } from '../../../simd/load.js';

type Global = { value: number };

interface Packing extends Record<'MAX_VALUES' | 'MAX_BYTES' | 'values' | 'bytes' | 'least' | 'most' | 'turns', Global> {
  areWhole(count: number, scale: number): number;
  keepWholes(count: number, scale: number): number;
  packDeltas(count: number, isForGzip: boolean): number;
  unpackDeltas(length: number, count: number, scale: number): number;
}

let loaded: { loops: Packing; values: Float64Array; bytes: Uint8Array } | undefined;

function packing(): NonNullable<typeof loaded> {
  if (loaded) return loaded;
  const loops = instantiate<Packing>('packing');
  const { buffer } = loops.memory;
  loaded = {
    loops,
    values: new Float64Array(buffer, loops.values.value, loops.MAX_VALUES.value),
    bytes: new Uint8Array(buffer, loops.bytes.value, loops.MAX_BYTES.value),
  };
  return loaded;
}

/** The fewest decimals, from `least` up to `most`, that give every value back exactly, or else one more; and the greatest size among them. */
export function decimalsOf(all: Float64Array, least: number, most: number): { decimals: number; greatest: number } {
  const { loops, values } = packing();
  let decimals = least;
  let greatest = 0;
  for (let start = 0; start < all.length && decimals <= most; start += values.length) {
    const some = all.subarray(start, start + values.length);
    values.set(some);
    while (decimals <= most && !loops.areWhole(some.length, 10 ** decimals)) decimals++;
    greatest = Math.max(greatest, loops.most.value);
  }
  return { decimals, greatest };
}

export interface Packed extends Record<'present' | 'turns' | 'least' | 'most', number> {
  /** Valid until the next call. */
  bytes: Uint8Array;
}

/** Of one row group. */
export function packDeltas(group: Float64Array, scale: number, isForGzip: boolean): Packed {
  const { loops, values, bytes } = packing();
  values.set(group);
  const present = loops.keepWholes(group.length, scale);
  const length = loops.packDeltas(present, isForGzip);
  return {
    bytes: bytes.subarray(0, length),
    present,
    turns: loops.turns.value,
    least: loops.least.value,
    most: loops.most.value,
  };
}

export function unpackDeltas(packed: Uint8Array, into: Float64Array, scale: number): void {
  const { loops, values, bytes } = packing();
  bytes.set(packed);
  if (into.length > values.length || !loops.unpackDeltas(packed.length, into.length, scale))
    throw new RangeError('A page of numbers is damaged.');
  into.set(values.subarray(0, into.length));
}
