// Raw and curated from other layouts and containers than NOAA's plain CSV, and NMEA against pyais.

import { appendFileSync, existsSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Duck } from '../dist/store/lake/duck.js';
import { literal } from '../dist/util/sql-text.js';
import { preload, startBackfill } from './backfill.mjs';
import { dataPath } from './detection/data.mjs';
import { fleetDays, MONTH } from './fleet.mjs';
import { run, WORK_FOLDER, withHome } from './home.mjs';
import { findPython, peer } from './peers.mjs';

const DANISH = `
  SELECT strftime(BaseDateTime::TIMESTAMP, '%d/%m/%Y %H:%M:%S') AS "# Timestamp", 'Class ' || TransceiverClass AS "Type of mobile", MMSI,
         LAT AS Latitude, LON AS Longitude, if(Status = '5', 'Moored', 'Under way using engine') AS "Navigational status",
         (hash(LAT) % 41)::INTEGER / 10 - 2 AS ROT, SOG, COG, nullif(Heading, '511.0') AS Heading, coalesce(IMO[4:], 'Unknown') AS IMO,
         CallSign AS Callsign, VesselName AS Name, ['Cargo', 'Tug', 'Passenger'][MMSI::BIGINT % 3 + 1] AS "Ship type", NULL AS "Cargo type",
         Width, Length, 'GPS' AS "Type of position fixing device", Draft AS Draught, 'DKAAR' AS Destination, '02/01/2024 06:00:00' AS ETA,
         'AIS' AS "Data source type", 20 AS A, 10 AS B, 4 AS C, 4 AS D`;

/** The half minute of a national feed is repeated this often, each time half a minute later. That makes 8 million lines. */
const NMEA_COPIES = 940;

async function made(name, write) {
  const path = join(WORK_FOLDER, 'formats', name);
  mkdirSync(join(WORK_FOLDER, 'formats'), { recursive: true });
  if (existsSync(path)) return path;
  await write(`${path}.part`);
  renameSync(`${path}.part`, path);
  return path;
}

function writeLog(path, copies) {
  const text = readFileSync(dataPath('nmea/denmark-2010.nmea'), 'latin1');
  writeFileSync(path, '');
  for (let copy = 0; copy < copies; copy++) {
    const later = text.replace(/\$PGHP,1,(?:\d+,){5}(\d+)(,[^*\n]*)\*\w\w/g, (_, second, rest) => {
      const time = new Date(Date.parse(`${MONTH}-01`) + 1000 * (30 * copy + Number(second)));
      const body = `PGHP,1,${time.toISOString().slice(0, 19).split(/\D/).map(Number)}${rest}`;
      const checksum = [...body].reduce((sum, character) => sum ^ character.charCodeAt(0), 0);
      return `$${body}*${checksum.toString(16).toUpperCase().padStart(2, '0')}`;
    });
    appendFileSync(path, later, 'latin1');
  }
}

const timesOf = (path) =>
  withHome(async (home) => {
    await Promise.all([home.serve(), preload(path)]);
    const { read, curated } = startBackfill(home, [path], '--no-train');
    return { read: await read, curated: await curated };
  });
const secondsOf = async (path) => (await timesOf(path)).curated;

export async function formats() {
  const [day] = await fleetDays(1);
  const copyOf = (select, how) => (path) =>
    Duck.use((duck) =>
      duck.run(
        `COPY (${select} FROM read_csv(${literal(day)}, all_varchar = true)) TO ${literal(path)} (FORMAT csv, HEADER${how})`,
      ),
    );
  const danish = await made(`aisdk-${MONTH}-01.csv`, copyOf(DANISH, ", QUOTE ''"));
  const packed = await made(`ais-${MONTH}-01.csv.zst`, copyOf('SELECT *', ', COMPRESSION zstd'));
  const plain = await secondsOf(day);
  console.log(`raw and curated, NOAA's layout: ${plain.toFixed(1)} s`);
  for (const [name, path, text] of [
    ['the Danish layout', danish, danish],
    ['zstd', packed, day],
  ]) {
    const seconds = await secondsOf(path);
    const share = seconds / statSync(text).size / (plain / statSync(day).size);
    console.log(`  ${name}: ${seconds.toFixed(1)} s, ${share.toFixed(2)} times as much for each byte of text`);
  }

  const log = await made(`feed-${NMEA_COPIES}.nmea`, (path) => writeLog(path, NMEA_COPIES));
  const ours = await timesOf(log);
  const theirs = Number(await run(await findPython(), [peer('pyais_log.py'), log]));
  console.log(
    `NMEA: pyais decodes it in ${theirs.toFixed(1)} s; it is read into raw in ${ours.read.toFixed(1)} s, ${(theirs / ours.read).toFixed(1)} times as fast, ` +
      `and with curated in ${ours.curated.toFixed(1)} s, ${(theirs / ours.curated).toFixed(1)} times`,
  );
}
