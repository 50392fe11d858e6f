import { Command, CommanderError } from 'commander';
import { causeText, InputError } from '../ais/errors.js';
import { packageVersion } from '../reference/package-files.js';
import { UsageError } from './options.js';
import { say } from './output.js';

const program = new Command('wakeline')
  .description('AIS reports in; clean tables, trajectories, anomalies and arrival times out.')
  .version(packageVersion())
  .showHelpAfterError('Add --help to see the usage.')
  .exitOverride();

const GROUPS = {
  'Get started:': ['demo', 'up'],
  'Load data:': ['inspect', 'backfill', 'status', 'cancel', 'unload', 'sources', 'schedule'],
  'Find anomalies:': ['anomalies', 'exemptions', 'watch-list', 'zones', 'settings'],
  'Follow a live feed:': ['live', 'replay', 'alerts'],
  'Predict arrivals:': ['ports', 'predict', 'routes'],
  'Query and export:': ['sql', 'report', 'export', 'files'],
  'Manage models:': ['models', 'train', 'score', 'evaluate'],
  'Run a server:': ['serve', 'worker', 'keys', 'doctor', 'repair', 'clean', 'backup', 'restore'],
};
// Loading only the command that is asked for halves the time to start.
const asked = Object.values(GROUPS)
  .flat()
  .find((name) => name === process.argv[2]);
for (const [heading, names] of Object.entries(GROUPS)) {
  for (const name of names.filter((each) => !asked || each === asked)) {
    const { register }: { register(program: Command): void } = await import(`./commands/${name}.js`);
    register(program.commandsGroup(heading));
  }
}

// A reader that has seen enough, such as `head`, is no failure, and the servers must still be stopped.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    const isExpected = error instanceof InputError || process.env.WAKELINE_LOG !== 'debug';
    say(`wakeline: ${isExpected ? causeText(error) : (error as Error).stack}`);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  }
}
// What an interrupted command left pending must not keep the process alive.
process.stdout.write('', () => process.exit());
