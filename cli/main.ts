import { CommanderError } from 'commander';
import { causeText, InputError } from '../util/errors.js';
import { UsageError } from './options.js';
import { say } from './output.js';
import { loadProgram } from './program.js';

const program = await loadProgram(process.argv[2]);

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
