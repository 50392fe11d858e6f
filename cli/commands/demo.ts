import type { Command } from 'commander';
import { boxPolygons } from '../../ais/areas.js';
import { DEFAULT_SEED } from '../../ais/seed.js';
import { describeRoutes } from '../../queries/routes.js';
import { predict } from '../../queries/travel-times.js';
import { packageFile } from '../../reference/package-files.js';
import { listAnomalies } from '../../store/postgres/anomalies.js';
import { saveRoute } from '../../store/postgres/routes.js';
import { runAndReport } from '../following.js';
import { lakeQueries, startStandingWorker, untilStopped, withStack } from '../lifetime.js';
import { print, say } from '../output.js';
import { serveApi, withPortOption } from '../serving.js';
import { printAnomalies } from './anomalies.js';
import { describePrediction } from './predict.js';

const DEMO_HOME = '.wakeline-demo';
/** The Staten Island Ferry. */
const FERRY = {
  name: 'st-george-to-whitehall',
  from: boxPolygons([-74.078, 40.64, -74.066, 40.649]),
  to: boxPolygons([-74.018, 40.696, -74.009, 40.703]),
  discovered: false,
};

export function register(program: Command): void {
  withPortOption(
    program.command('demo').description('backfill a bundled week of New York Harbor, show what it found, and serve it'),
  )
    .option('--once', 'exit instead of serving')
    .action(({ once, port }: { once?: boolean; port?: number }) =>
      withStack(async (stack, stop) => {
        say(`New York Harbor, 1 to 7 December 2020, in ${stack.home.folder}`);
        const worker = await startStandingWorker(stack);
        const store = await stack.store();
        await saveRoute(store.db, FERRY);
        const source = packageFile('samples/new-york-week');
        await runAndReport(
          stack,
          stop,
          'backfill',
          { from: '2020-12', to: '2020-12', source, read: {}, train: true, seed: DEFAULT_SEED },
          {},
        );

        print('\nThe strangest behaviour');
        printAnomalies(await listAnomalies(store.db, {}, 5));
        print('\nTravel times');
        const queries = lakeQueries(stack);
        const routes = (await describeRoutes(store, queries)).filter((route) => route.modelVersion);
        for (const { name } of routes.sort((a, b) => Number(a.discovered) - Number(b.discovered)).slice(0, 4)) {
          print(describePrediction(await predict(store, queries, { route: name })));
        }
        print(`\nOther commands see this data with WAKELINE_HOME=${stack.home.folder}\n`);
        if (once) return;
        await serveApi(stack, { port });
        await untilStopped(stop, worker);
      }, DEMO_HOME),
    );
}
