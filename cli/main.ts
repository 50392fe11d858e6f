import { Command, CommanderError } from 'commander';
import { causeText, InputError } from '../ais/errors.js';
import { packageVersion } from '../reference/package-files.js';
import { UsageError } from './options.js';
import { say } from './output.js';

const program = new Command('wakeline')
  .description('AIS reports in; clean tables, trajectories, anomalies and travel times out.')
  .version(packageVersion())
  .showHelpAfterError('Add --help to see the usage.')
  .exitOverride();

// biome-ignore format: in the order of the help page
const COMMANDS = [
  'demo', 'up', 'backfill', 'inspect', 'live', 'replay', 'schedule', 'alerts',
'status', 'cancel', 'sql', 'report', 'export', 'files', 'anomalies', 'routes', 'predict',
  'models', 'train', 'score', 'evaluate', 'zones', 'sources', 'settings', 'worker', 'serve',
  'keys', 'doctor', 'clean', 'backup', 'restore',
];
// Loading only the command that is asked for halves the time to start.
for (const name of COMMANDS.includes(process.argv[2]) ? [process.argv[2]] : COMMANDS) {
  const { register }: { register(program: Command): void } = await import(`./commands/${name}.js`);
  register(program);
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
