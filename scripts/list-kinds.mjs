// Writes the manual's page of anomaly kinds from detection/signals/. With --check, fails if the page is out of date instead.

import { readFileSync, writeFileSync } from 'node:fs';
import { KINDS } from '../dist/detection/kinds.js';

const PAGE = new URL('../docs/anomaly-kinds.md', import.meta.url);
const table = (header, rows) =>
  [header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
const settingsOf = ({ group, thresholds }) =>
  Object.entries(thresholds).map(([name, each]) => [`\`${group}.${name}\``, each.default, each.meaning]);

const page = `# Kinds of anomaly

Look here for what makes each kind of signal fire, and for the setting that changes it. [Anomalies](anomalies.md) explains how signals become
incidents, and how those are ranked. \`npm run docs\` writes this page from the code.

${table(
  ['kind', 'title', 'gravity', 'fires when'],
  KINDS.map(({ kind, title, gravity, firesWhen }) => [`\`${kind}\``, title, gravity || 'its own score', firesWhen]),
)}
${KINDS.filter(({ thresholds }) => thresholds)
  .map((kind) => `\n## ${kind.title}\n\n${table(['setting', 'default', 'meaning'], settingsOf(kind))}\n`)
  .join('')}`;

if (!process.argv.includes('--check')) writeFileSync(PAGE, page);
else if (readFileSync(PAGE, 'utf8') !== page)
  throw new Error('docs/anomaly-kinds.md is out of date. Run "npm run docs".');
