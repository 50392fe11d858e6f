// Writes the manual's page of anomaly kinds from detection/signals/. With --check, fails if the page is out of date instead.

import { readFileSync, writeFileSync } from 'node:fs';
import { KINDS } from '../dist/detection/kinds.js';

const PAGE = new URL('../docs/anomaly-kinds.md', import.meta.url);
const table = (header, rows) =>
  [header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
const settingsOf = ({ group, thresholds }) =>
  Object.entries(thresholds).map(([name, each]) => [`\`${group}.${name}\``, each.default, each.meaning]);

const page = `# Kinds of anomaly

Look here for what makes each kind fire, and for the setting that changes it. [Anomalies](anomalies.md) explains the list
itself. \`npm run docs\` writes this page from the rules.

${table(
  ['kind', 'title', 'fires when'],
  KINDS.map(({ kind, title, firesWhen }) => [`\`${kind}\``, title, firesWhen]),
)}
${KINDS.filter(({ thresholds }) => thresholds)
  .map((rule) => `\n## ${rule.title}\n\n${table(['setting', 'default', 'meaning'], settingsOf(rule))}\n`)
  .join('')}`;

if (!process.argv.includes('--check')) writeFileSync(PAGE, page);
else if (readFileSync(PAGE, 'utf8') !== page)
  throw new Error('docs/anomaly-kinds.md is out of date. Run "npm run docs".');
