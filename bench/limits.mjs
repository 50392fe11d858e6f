// What the job that reads a file needs for a huge one, and how soon it refuses a bomb. Needs bzip2, xz and zstd.

import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { createWriteStream, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import sqlite from 'node-sqlite3-wasm';
import yazl from 'yazl';
import { Duck } from '../dist/store/lake/duck.js';
import { literal } from '../dist/util/sql-text.js';
import { fleetDays } from './fleet.mjs';
import { run, timed, WORK_FOLDER } from './home.mjs';

/** In a process of its own, so that its peak is its own. */
async function measure(name, path, folder) {
  const job = mkdtempSync(join(folder, 'job-'));
  const { result, seconds } = await timed(() =>
    run(process.execPath, [fileURLToPath(new URL('read-file.mjs', import.meta.url)), path, job]),
  );
  const { outcome, megabytes } = JSON.parse(result);
  console.log(
    `${name}, ${(statSync(path).size / 1e6).toFixed(1)} MB: ${seconds.toFixed(1)} s, ${megabytes} MB at the peak; ${outcome.slice(0, 80)}`,
  );
  rmSync(job, { recursive: true });
}

const HEADER = 'MMSI,BaseDateTime,LAT,LON\n';
/** Valid rows, so that nothing but the limit stops it. */
const ROWS = Buffer.alloc(50e6, '367000140,2020-06-30T00:00:00,40.500,-74.000\n').subarray(0, 45 * 1_111_111);
const COPIES = 30;

async function zipOf(path, members) {
  const zip = new yazl.ZipFile();
  for (const [name, chunks] of Object.entries(members))
    zip.addReadStream(Readable.from(chunks, { objectMode: false }), name);
  zip.end();
  await pipeline(zip.outputStream, createWriteStream(path));
}

/** Each stands for 1.5 GB. The ballast makes its file large enough to excuse half of that. */
function bombsAt(path) {
  const ballast = randomBytes(4e6);
  const copies = Array(COPIES).fill(ROWS);
  const packed = (program, head = HEADER) => {
    const [first, piece] = [head, ROWS].map((input) => execFileSync(program, { input, maxBuffer: 1 << 28 }));
    writeFileSync(path, Buffer.concat([first, ...Array(COPIES).fill(piece), ballast]));
  };
  const tarHeader = () =>
    execFileSync('sh', ['-c', 'truncate -s 1500M a.csv; tar -cf - a.csv | head -c 512; rm a.csv'], {
      cwd: join(path, '..'),
    });
  return {
    zip: () => zipOf(path, { 'a.csv': [HEADER, ...copies] }),
    ...Object.fromEntries(['gzip', 'zstd', 'xz', 'bzip2'].map((program) => [program, () => packed(program)])),
    'tar.gz': () => packed('gzip', tarHeader()),
    workbook: () => zipOf(path, { 'xl/workbook.xml': ['<workbook/>'], 'xl/sharedStrings.xml': copies }),
    database() {
      const database = new sqlite.Database(path);
      database.exec(`CREATE TABLE a (mmsi); WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 15000) INSERT INTO a SELECT i FROM n;
                     ALTER TABLE a ADD COLUMN name DEFAULT '${'x'.repeat(100_000)}'`);
      database.close();
    },
    'JSON, nested': () => writeFileSync(path, Buffer.alloc(200e6, '{"a":[')),
    'JSON, one text': () => writeFileSync(path, Buffer.alloc(200e6, 'x').fill('{"a":"', 0, 6)),
    'JSON, one list of numbers': () => writeFileSync(path, Buffer.alloc(200e6, '1,').fill('{"a":[', 0, 6)),
    'JSON in gzip': () => packed('gzip', '[{"mmsi":1},'),
  };
}

export async function limits() {
  const [day] = await fleetDays(1);
  const folder = mkdtempSync(join(WORK_FOLDER, 'limits-'));
  const path = join(folder, 'file');
  try {
    for (const [name, write] of Object.entries(bombsAt(path))) {
      await write();
      await measure(`a bomb of ${name}`, path, folder);
      rmSync(path);
    }
    const lines = join(folder, 'lines');
    await Duck.use((duck) =>
      duck.run(`COPY (FROM read_csv(${literal(day)}) LIMIT 7000000) TO ${literal(lines)} (FORMAT json, ARRAY)`),
    );
    await run('sh', ['-c', 'tr -d "\\n\\t" < lines > file; rm lines'], { cwd: folder });
    await measure('a JSON array on one line', path, folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
