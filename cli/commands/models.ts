import type { Command } from 'commander';
import { describeRange } from '../../ais/calendar.js';
import { listModels, requireModel } from '../../store/postgres/models.js';
import { presentModel } from '../../web-api/routes/models.js';
import { withStore } from '../lifetime.js';
import { print, printJson, printList } from '../output.js';

export function register(program: Command): void {
  const models = program.command('models').description('list and show model versions');

  models
    .command('list', { isDefault: true })
    .description('list model versions')
    .option('--json', 'print JSON')
    .action(({ json }: { json?: boolean }) =>
      withStore(async ({ db }) =>
        printList(
          (await listModels(db)).map(presentModel),
          json,
          {
            version: ({ version }) => version,
            route: ({ route }) => route,
            active: ({ active }) => (active ? 'active' : ''),
            'trained on': ({ trainedFrom: from, trainedTo: to }) => describeRange({ from, to }),
            'back end': ({ backend }) => backend,
          },
          'No models yet. A backfill trains them.',
        ),
      ),
    );

  models
    .command('show')
    .description('show one version and its metrics')
    .argument('<version>')
    .option('--json', 'print JSON, with the weights')
    .action((version: string, { json }: { json?: boolean }) =>
      withStore(async ({ db }) => {
        const model = presentModel(await requireModel(db, version));
        if (json) return printJson(model);
        const { artefact: _, metrics, ...facts } = model;
        for (const [name, value] of Object.entries({ ...facts, ...metrics })) print(`${name.padEnd(24)}${value ?? ''}`);
      }),
    );
}
