import type { Command } from 'commander';
import { withStack } from '../lifetime.js';
import { counted, print, printJson } from '../output.js';

export function register(program: Command): void {
  program
    .command('backup')
    .description(
      'copy the tables, the lake and the schedules into a folder; a later backup there copies only what is new',
    )
    .argument('<folder>')
    .option('--json', 'print JSON')
    .action((folder: string, { json }: { json?: boolean }) =>
      withStack(async (stack, stop) => {
        const { backUp } = await import('../../infra/backup.js');
        const result = await backUp(stack, folder, stop);
        if (json) printJson(result);
        else
          print(
            `${folder} holds the state at ${result.takenAt}: ${counted(result.files)} files, ${counted(result.copied)} copied now.`,
          );
      }),
    );
}
