import type { Command } from 'commander';
import type { Stack } from '../../infra/stack.js';
import { pause } from '../../live/back-off.js';
import { type FeedSource, followFeed, parseFeedSource } from '../../live/feeds/source.js';
import { type Feed, feedBacklog, listFeeds } from '../../store/postgres/feed.js';
import { sendAlerts, startStandingWorker, withStack } from '../lifetime.js';
import { parsedBy } from '../options.js';
import { counted, say } from '../output.js';
import { type ReadFlags, readOptionsOf, withReadOptions } from '../read-options.js';

export function register(program: Command): void {
  withReadOptions(
    program
      .command('live')
      .description('follow a feed until stopped: check it for anomalies, and write it to the lake')
      .requiredOption(
        '--source <source>',
        'tcp://HOST:PORT, udp://HOST:PORT, kafka://HOST:PORT/TOPIC or a folder',
        parsedBy(parseFeedSource),
      ),
  ).action((flags: ReadFlags & { source: FeedSource }) =>
    withStack(async (stack, stop) => {
      const { db } = await stack.store();
      // The home's own worker may go at any time, and then this one must take over.
      const worker = await startStandingWorker(stack);
      await Promise.race([followFeed(stack, flags.source, readOptionsOf(flags), stop, say), worker.failure]);
      const { reports, rejected, late, lost } = (await listFeeds(db)).find(
        ({ name }) => name === flags.source.name,
      ) as Feed;
      say(
        `In all: ${counted(reports)} reports, ${counted(rejected)} lines rejected, ${counted(late)} late, ${counted(lost)} datagrams lost.`,
      );
      await Promise.race([catchUp(stack), worker.failure]);
    }),
  );
}

const PATIENCE_MS = 60_000;

/** Whatever is left is safe in Postgres, and the next worker that stays up writes it to the lake. */
async function catchUp(stack: Stack): Promise<void> {
  const { db } = await stack.store();
  const last = (await feedBacklog(db))?.last;
  if (last === undefined) return;
  say('Bringing the lake up to date; Ctrl-C again leaves that to the next start.');
  const impatient = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => impatient.abort());
  const stop = AbortSignal.any([impatient.signal, AbortSignal.timeout(PATIENCE_MS)]);
  while (!stop.aborted && ((await feedBacklog(db))?.first ?? Number.POSITIVE_INFINITY) <= last) await pause(200, stop);
  await sendAlerts(stack);
}
