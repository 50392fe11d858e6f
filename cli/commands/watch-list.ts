import type { Command } from 'commander';
import { addWatched, listWatched, removeWatched } from '../../store/postgres/watch-list.js';
import { withStore } from '../lifetime.js';
import { USER } from '../options.js';
import { printList } from '../output.js';
import { resolveVessels } from '../vessel-argument.js';

export function register(program: Command): void {
  const group = program
    .command('watch-list')
    .description('list, add and remove the vessels whose findings and port visits "alerts add --watch-list" sends');

  group
    .command('list', { isDefault: true })
    .description('list them')
    .option('--json', 'print JSON')
    .action(({ json }: { json?: boolean }) =>
      withStore(async ({ db }) =>
        printList(
          await listWatched(db),
          json,
          {
            mmsi: ({ mmsi }) => mmsi,
            added: ({ addedAt }) => addedAt,
            by: ({ addedBy }) => addedBy,
            note: ({ note }) => note,
          },
          'The watch list is empty. "wakeline watch-list add MMSI" puts a vessel on it.',
        ),
      ),
    );

  group
    .command('add')
    .description('put vessels on the list')
    .argument('<mmsi...>')
    .option('--note <text>', 'why')
    .action((mmsis: string[], { note }: { note?: string }) =>
      withStore(async (store, queries) => {
        for (const mmsi of await resolveVessels(store, queries, mmsis)) await addWatched(store.db, mmsi, note, USER);
      }),
    );

  group
    .command('remove')
    .description('take a vessel off the list')
    .argument('<mmsi>')
    .action((mmsi: string) => withStore(({ db }) => removeWatched(db, mmsi)));
}
