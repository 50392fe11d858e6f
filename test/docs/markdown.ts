/** Reads the code in the user docs. */

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/files.js';

/** As a newcomer meets them. */
const PATHS = new Set([
  'README.md',
  'docs/tutorial.md',
  ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`),
]);
const PAGES = [...PATHS]
  .filter((path) => path.endsWith('.md') && path !== 'docs/architecture.md')
  .map((path) => ({ path, text: readFileSync(join(ROOT, path), 'utf8') }));

const FENCED = /^ *```(\w*)\n([\s\S]*?)^ *```$/gm;

/** Every fenced block, in the order of the pages. */
export const BLOCKS = PAGES.flatMap(({ path, text }) =>
  [...text.matchAll(FENCED)].map(([, language, code]) => ({ page: path, language, code })),
);

/** Every line outside those blocks, with its pieces of `code`. */
export const LINES = PAGES.flatMap(({ path, text }) =>
  text
    .replace(FENCED, '')
    .split('\n')
    .map((line) => ({ page: path, line, spans: spansIn(line) })),
);

export function spansIn(text) {
  return [...text.matchAll(/`([^`]+)`/g)].map(([, span]) => span.replaceAll('\\|', '|'));
}

/** The code in the first column of the page's table that has this first heading. */
export function firstColumn(page, heading) {
  const lines = LINES.filter((each) => each.page === page).map(({ line }) => line);
  const cells = lines.map((line) => line.split('|')[1]?.trim());
  const start = cells.indexOf(heading);
  if (start < 0) throw new Error(`${page} has no table of "${heading}".`);
  const end = cells.indexOf(undefined, start);
  return cells.slice(start, end).flatMap(spansIn);
}

/** A comment, the end of a command, or a word. Quotes may span lines. */
const TOKEN = /#.*|[\n|]|(?:"[^"]*"|'[^']*'|[^\s"'])+/g;

/** The commands of a shell script, each as its words without their quotes. Nothing is expanded. */
export function commandsIn(script) {
  const commands = [[]];
  for (const token of script.replaceAll('\\\n', ' ').match(TOKEN) ?? []) {
    if (token === '\n' || token === '|') commands.push([]);
    else if (!token.startsWith('#')) commands.at(-1).push(token.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
  }
  return commands.filter((words) => words.length > 0);
}
