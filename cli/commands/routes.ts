import type { Command } from 'commander';
import { Area, type Polygons } from '../../ais/areas.js';
import { describeDuration, HOUR } from '../../ais/calendar.js';
import type { Stack } from '../../infra/stack.js';
import { Catalogue } from '../../store/postgres/catalogue.js';
import { listRoutes, removeRoute, saveRoute } from '../../store/postgres/routes.js';
import { describeRoutes, type RouteDescription } from '../../web-api/routes/routes.js';
import { DEFAULT_SEED } from '../../workflows/contract.js';
import { AREA_HELP, parseArea } from '../area-argument.js';
import { follow, openRuns, requireCompleted } from '../following.js';
import { lakeQueries, withStack, withStore } from '../lifetime.js';
import { parseName, UsageError } from '../options.js';
import { print, printList, say } from '../output.js';

function printRoutes(routes: RouteDescription[], json?: boolean): void {
  printList(
    routes,
    json,
    {
      route: ({ name }) => name,
      origin: ({ discovered }) => (discovered ? 'discovered' : 'added'),
      passages: ({ passages }) => passages,
      median: ({ medianHours }) => medianHours && describeDuration(medianHours * HOUR),
      model: ({ modelVersion }) => modelVersion ?? 'none',
    },
    'No routes yet. A backfill discovers the busiest, and "wakeline routes add" adds any.',
  );
}

/** Brings the passages of every month in the lake up to date, and trains the route that is named. */
async function updatePassages(stack: Stack, stop: AbortSignal, route?: string): Promise<void> {
  const { db } = await stack.store();
  const months = await new Catalogue(db).months('curated');
  if (months.length === 0) return;
  const request = {
    from: months[0],
    to: months[months.length - 1],
    train: route !== undefined,
    route,
    seed: DEFAULT_SEED,
  };
  // With the routes in its id, it cannot attach to a run that began before this change.
  const started = await (await openRuns(stack)).start('updateRoutes', request, await listRoutes(db));
  const ended = await follow(stack, started, stop);
  for (const note of ended.summary?.notes ?? []) say(`Note: ${note}`);
  requireCompleted(ended);
}

export function register(program: Command): void {
  const routes = program.command('routes').description('list, add and remove routes');

  routes
    .command('list', { isDefault: true })
    .description('list routes, busiest first')
    .option('--json', 'print JSON')
    .action(({ json }: { json?: boolean }) =>
      withStore(async (store, queries) => printRoutes(await describeRoutes(store, queries), json)),
    );

  routes
    .command('add')
    .description('add a route, find its passages and train its model')
    .argument('<name>', 'what predictions call it', parseName)
    .requiredOption('--from <area>', AREA_HELP, parseArea)
    .requiredOption('--to <area>', 'the same', parseArea)
    .option('--replace', 'give an existing route these areas')
    .option('--json', 'print JSON')
    .action(
      (
        name: string,
        { from, to, replace, json }: { from: Polygons; to: Polygons; replace?: boolean; json?: boolean },
      ) => {
        if (new Area(from).touches(new Area(to))) {
          throw new UsageError(
            'The two areas overlap, so a vessel could arrive before it left. Give smaller ones, as boxes.',
          );
        }
        return withStack(async (stack, stop) => {
          const store = await stack.store();
          await saveRoute(store.db, { name, from, to, discovered: false }, replace);
          await updatePassages(stack, stop, name);
          printRoutes(
            (await describeRoutes(store, lakeQueries(stack))).filter((route) => route.name === name),
            json,
          );
        });
      },
    );

  routes
    .command('remove')
    .description('remove a route and its passages')
    .argument('<name>')
    .action((name: string) =>
      withStack(async (stack, stop) => {
        await removeRoute((await stack.store()).db, name);
        await updatePassages(stack, stop);
        print(`Removed ${name}.`);
      }),
    );
}
