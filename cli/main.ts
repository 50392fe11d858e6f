import { runProgram } from './program.js';

// A reader that has seen enough, such as `head`, is no failure, and the servers must still be stopped.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

const exitCode = await runProgram(process.argv.slice(2));
// What an interrupted command left pending must not keep the process alive.
process.stdout.write('', () => process.exit(exitCode));
