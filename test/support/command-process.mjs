// The process behind commands.ts. It runs each command line that it is sent, and answers with the result.

import { runProgram } from '../../dist/cli/program.js';

let output = { stdout: '', stderr: '' };
for (const name of ['stdout', 'stderr']) {
  process[name].write = (text, done) => {
    output[name] += text;
    done?.();
    return true;
  };
}
// Every command listens for Ctrl-C.
process.setMaxListeners(0);

process.on('message', async (args) => {
  output = { stdout: '', stderr: '' };
  const code = await runProgram(args);
  process.send({ code, ...output });
});
process.on('disconnect', () => process.exit());
