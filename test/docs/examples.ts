/** The examples in the user docs, and which of them can run in a test. */

import { BLOCKS, commandsIn, LINES } from './markdown.js';

/** Programs that examples call beside wakeline and curl. What they do is not ours to test. */
export const OTHER_PROGRAMS = ['bq', 'cd', 'docker', 'export', 'gcloud', 'npm', 'sed'];

const OUTSIDE_ADDRESS = /^\w+:\/\/(?!127\.0\.0\.1:(8340|10110)\b|HOST:8340\b)/;

/** Why a command is only parsed; undefined if it is run. */
function obstacleTo(words, script) {
  const [program, command] = words;
  if (/^(export|docker) /m.test(script)) return 'needs servers of its own';
  if (words.includes('noaa') || words.includes('dma')) return 'downloads from a provider';
  // A webhook's address is replaced by that of a local receiver.
  if (command !== 'alerts' && words.some((word) => OUTSIDE_ADDRESS.test(word))) return 'calls an outside host';
  if (program === 'wakeline' && ['up', 'serve', 'worker', 'demo'].includes(command))
    return 'the home is served already';
  return undefined;
}

function commandExamples(page, script, output = '') {
  return commandsIn(script).map((given) => {
    // In the containers, the service "api" is the command line.
    const isInContainer = given[0] === 'docker' && given.includes('run');
    const words = isInContainer ? ['wakeline', ...given.slice(given.indexOf('api') + 1)] : given;
    return { page, kind: 'command', words, output, obstacle: obstacleTo(words, script) };
  });
}

function examplesIn({ page, language, code }) {
  if (language === 'sh') return commandExamples(page, code);
  if (language === 'console') {
    const sessions = code.split(/^\$ /m).slice(1);
    return sessions.flatMap((session) => {
      const [command, ...output] = session.split('\n');
      return commandExamples(page, command, output.join('\n'));
    });
  }
  if (language === 'sql') return [{ page, kind: 'command', words: ['wakeline', 'sql', code], output: '' }];
  if (language === 'js' || language === 'ts') return [{ page, kind: 'program', code }];
  if (language === 'python') {
    // Its comments are the commands that make the files which it reads.
    const commands = code.match(/(?<=^# )wakeline .*/gm) ?? [];
    return commandExamples(page, commands.join('\n'));
  }
  return [];
}

const queriesInSentences = LINES.flatMap(({ page, spans }) =>
  spans.filter((span) => span.startsWith('wakeline sql "')).flatMap((span) => commandExamples(page, span)),
);

export const EXAMPLES = [...BLOCKS.flatMap(examplesIn), ...queriesInSentences];

/** A block of CSV is the file that the block before it names. */
export const FILES = Object.fromEntries(
  BLOCKS.flatMap(({ language, code }, at) =>
    language === 'csv' ? [[/\S+\.csv/.exec(BLOCKS[at - 1].code)[0], code]] : [],
  ),
);
