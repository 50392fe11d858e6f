/** Cuts a large day into shares by vessels. A day that a feed is filling is first cut by time, so that only what is new is built. */

import { fileNames } from '../../store/postgres/catalogue.js';
import type { MadeSlice } from '../../store/postgres/schema.js';
import { stageNamed } from '../pipeline.js';
import type { ActivityContext } from './context.js';
import { cutOrders, type Made, makePartitions, makeShare, type Order } from './orders.js';
import { countShares, DEFAULT_SHARE_ROWS, type Share } from './shares.js';
import type { Slice, VesselRange } from './stage.js';
import type { Standing } from './survey.js';

export interface ShareInput {
  vessels: VesselRange;
  slice?: Pick<Slice, 'start' | 'fingerprint'>;
  /** The first share has these for all, so that every share reads the same files. */
  whole?: { orders: Order[]; kept: MadeSlice[] };
}
export type PartitionShare = Share<ShareInput, { made: Made[] }>;

export const wholeOf = (shares: PartitionShare[]): NonNullable<ShareInput['whole']> =>
  shares[0].input.whole as NonNullable<ShareInput['whole']>;

/** None if it is small enough for one job. */
export async function cutIntoShares(
  context: ActivityContext,
  orders: Order[],
  { plan, existing }: Standing,
): Promise<ShareInput[]> {
  const { pass, version } = stageNamed(orders[0].name);
  const { shareRows = DEFAULT_SHARE_ROWS } = context;
  if (!pass || !plan) return [];
  const slices = (pass.slicesOf?.(plan, shareRows) ?? []).map((slice) => ({
    ...slice,
    fingerprint: `${version}/${slice.fingerprint}`,
  }));
  // The last is always built, so that there is a share.
  const kept = (existing?.slices ?? []).filter((old) =>
    slices.slice(0, -1).some(({ fingerprint }) => fingerprint === old.fingerprint),
  );
  const inputs: ShareInput[] = [];
  for (const { start, end, fingerprint, rows } of slices) {
    if (kept.some((old) => old.fingerprint === fingerprint)) continue;
    const ranges = await cutOrders(context, orders, Math.ceil(rows / shareRows), { start, end });
    inputs.push(...ranges.map((vessels) => ({ vessels, slice: { start, fingerprint } })));
  }
  const count = slices.length > 0 ? 1 : countShares(pass.rowsOf(plan), shareRows);
  if (count > 1) inputs.push(...(await cutOrders(context, orders, count)).map((vessels) => ({ vessels })));
  return inputs.map((input, at) => (at === 0 ? { ...input, whole: { orders, kept } } : input));
}

export async function takePartitionShare(
  context: ActivityContext,
  shares: PartitionShare[],
  share: number,
): Promise<PartitionShare['output']> {
  const made = await makeShare(context, wholeOf(shares).orders, shares[share].input.vessels);
  return { made, uploaded: made.flatMap(fileNames) };
}

/** From shares that have all been taken. Their files stay in order of time. */
export async function joinShares(context: ActivityContext, shares: PartitionShare[]): Promise<Made[]> {
  const { orders, kept } = wholeOf(shares);
  const made = shares.map(({ output }) => output?.made ?? []);
  const fresh = shares.flatMap(({ input: { slice } }, at) => (slice ? { ...slice, ...made[at][0] } : []));
  if (fresh.length === 0) {
    const joinOne = (order: Order, at: number): Promise<Made[]> =>
      makePartitions(
        context,
        [order],
        made.map((share) => [share[at]]),
      );
    return (await Promise.all(orders.map(joinOne))).flat();
  }
  const slices = [...kept, ...fresh].sort((a, b) => a.start - b.start);
  const [whole] = await makePartitions(
    context,
    orders,
    slices.map((slice) => [slice]),
  );
  return [{ ...whole, slices }];
}
