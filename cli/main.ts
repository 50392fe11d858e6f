import { Command, CommanderError } from 'commander';
import { InputError, messageOf } from '../ais/errors.js';
import { packageVersion } from '../store/package-files.js';
import { addAnomalies } from './commands/anomalies.js';
import { addBackfill } from './commands/backfill.js';
import { addCancel } from './commands/cancel.js';
import { addDemo } from './commands/demo.js';
import { addModels } from './commands/models.js';
import { addPredict } from './commands/predict.js';
import { addRoutes } from './commands/routes.js';
import { addServe } from './commands/serve.js';
import { addSettings } from './commands/settings.js';
import { addSources } from './commands/sources.js';
import { addSql } from './commands/sql.js';
import { addStatus } from './commands/status.js';
import { addTrain } from './commands/train.js';
import { addUp } from './commands/up.js';
import { addWorker } from './commands/worker.js';
import { UsageError } from './options.js';
import { say } from './output.js';

const program = new Command('wakeline')
  .description('AIS reports in; clean tables, trajectories, anomalies and travel times out.')
  .version(packageVersion())
  .showHelpAfterError('Add --help to see the usage.')
  .exitOverride();

// biome-ignore format: in the order of the help page
const commands = [
  addDemo, addUp, addBackfill, addStatus, addCancel, addSql, addAnomalies, addRoutes, addPredict,
  addModels, addTrain, addSources, addSettings, addWorker, addServe,
];
for (const add of commands) add(program);

// A reader that has seen enough, such as `head`, is no failure, and the servers must still be stopped.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    const isExpected = error instanceof InputError || process.env.WAKELINE_LOG !== 'debug';
    say(`wakeline: ${isExpected ? messageOf(error) : (error as Error).stack}`);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  }
}
// What an interrupted command left pending must not keep the process alive.
process.stdout.write('', () => process.exit());
