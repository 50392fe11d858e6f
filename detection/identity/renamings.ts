/** Finds where an MMSI stopped sending one name, and went on with another. */

import { dayOf, type Period } from '../../ais/calendar.js';
import { metresBetween, type Position } from '../../ais/geodesy.js';
import { isUnheard, type LogEntry, startOf } from '../../ais/logbook/entry.js';
import { isGear } from '../../ais/vessel.js';
import { groupBy } from '../../util/collections.js';
import type { MonthContext, VesselObservation } from '../kind.js';
import { circumstancesOf, MAX_CHANGE_SECONDS, OVERLAP_SECONDS, periodOfChange } from './change.js';
import { isHeld } from './claims.js';
import { isAmendment, isGarbled, isSameName } from './names.js';

const GRAVITY = 4;
const USUAL_AMENDMENT = 0.9;
/** A name had the air to itself if it was heard at least this share as often as the other one was before and after. */
const SOLE_RATE = 0.7;
/** A logbook's entry may leave out this much of her way. */
const SLACK_METRES = 5000;

/** A time in which one name was sent. `reports` counts those with a position, and may be 0. */
interface Spell extends Period {
  mmsi: string;
  name: string;
  reports: number;
  /** Of its first report. */
  place: Position | null;
}

/** A spell for each day and name, of the MMSIs that have sent several. */
const DAYS_OF_NAMES = `
  SELECT mmsi, vessel_name AS name, epoch(min(first_time)) AS start, epoch(max(last_time)) AS "end", sum(reports)::INTEGER AS reports,
         arg_min({lat: first_lat, lon: first_lon}, first_time) FILTER (reports > 0) AS place
  FROM vessel_days
  WHERE vessel_name NOTNULL AND mmsi IN (SELECT mmsi FROM vessel_days GROUP BY mmsi HAVING min(vessel_name) <> max(vessel_name))
  GROUP BY mmsi, vessel_name, first_time::DATE ORDER BY mmsi, start, "end", name`;

const lengthOf = ({ start, end }: Period): number => end - start;
const isWithin = (inner: Period, outer: Period): boolean => outer.start < inner.start && inner.end < outer.end;

/** Joins neighbours of one name. */
function joinSpells(spells: Spell[]): Spell[] {
  const joined: Spell[] = [];
  for (const spell of spells) {
    const last = joined.at(-1);
    if (last && isSameName(last.name, spell.name))
      joined[joined.length - 1] = {
        ...last,
        end: Math.max(last.end, spell.end),
        reports: last.reports + spell.reports,
      };
    else joined.push(spell);
  }
  return joined;
}

const hasLasted = (spell: Spell, heldSeconds: number): boolean => isHeld(lengthOf(spell), spell.reports, heldSeconds);

/** Whether she sent only `inner` for a while and then went back to `outer`, and not both in turns. */
function isInterlude(inner: Spell, outer: Spell, heldSeconds: number): boolean {
  if (!isWithin(inner, outer) || !hasLasted(inner, heldSeconds)) return false;
  const outerRate = outer.reports / (lengthOf(outer) - lengthOf(inner));
  return inner.reports > 0 && inner.reports / lengthOf(inner) >= SOLE_RATE * outerRate;
}

/** A day has only the first and last time of each name. This cuts a name's spell in two where another interrupted it. */
function cutAtInterludes(ofDay: Spell[], heldSeconds: number): Spell[] {
  return ofDay.flatMap((spell) => {
    const interlude = ofDay.find((other) => isInterlude(other, spell, heldSeconds));
    if (!interlude) return [spell];
    return [
      { ...spell, end: interlude.start },
      { ...spell, start: interlude.end, place: null },
    ];
  });
}

/** Each pair of spells in which one name gave way to another. Names that are heard in turns, as from two receivers, give none. */
function changesOf(days: Spell[], heldSeconds: number): { before: Spell; after: Spell }[] {
  const byDay = [...groupBy(days, ({ start }) => dayOf(start)).values()];
  const all = byDay.flatMap((ofDay) => cutAtInterludes(ofDay, heldSeconds)).sort((a, b) => a.start - b.start);
  const outermost = all.filter((spell) => !all.some((other) => isWithin(spell, other)));
  const held = joinSpells(joinSpells(outermost).filter((spell) => hasLasted(spell, heldSeconds)));
  const isSent = (name: string, start: number, end: number): boolean =>
    all.some((spell) => isSameName(spell.name, name) && spell.start < end && spell.end > start);
  return held
    .slice(1)
    .map((after, index) => ({ before: held[index], after }))
    .filter(({ before, after }) => {
      const lingers = isSent(before.name, after.start + OVERLAP_SECONDS, after.start + heldSeconds);
      const cameEarly = isSent(after.name, before.end - heldSeconds, before.end - OVERLAP_SECONDS);
      return !lingers && !cameEarly && after.start - before.end <= MAX_CHANGE_SECONDS;
    });
}

/** Whether the spell's first report is from the hull whose log this is, and not from another with her MMSI. */
function isOfHull({ start, place }: Spell, log: LogEntry[]): boolean {
  const entries = log.filter((entry) => !isUnheard(entry) && entry.start <= start && start <= entry.end);
  return entries.some((entry) => !place || metresBetween(startOf(entry), place) <= entry.metres + SLACK_METRES);
}

export async function* renamings(context: MonthContext, heldSeconds: number): AsyncGenerator<VesselObservation> {
  const days: Spell[] = [];
  for await (const day of context.rows<Spell>(DAYS_OF_NAMES)) {
    if (!isGarbled(day.name) && !isGear(Number(day.mmsi), day.name)) days.push(day);
  }
  const daysByMmsi = groupBy(days, ({ mmsi }) => mmsi);
  const changes = [...daysByMmsi.values()].flatMap((own) => changesOf(own, heldSeconds));
  const logs = await context.logsOf(changes.map(({ before }) => before.mmsi));

  for (const { before, after } of changes) {
    const { mmsi } = before;
    const main = logs.get(mmsi);
    const log = main?.log.entries() ?? [];
    const lastDay = daysByMmsi.get(mmsi)?.findLast(({ name, start }) => name === before.name && start <= before.end);
    if (main?.isShared && ![lastDay ?? before, after].every((spell) => isOfHull(spell, log))) continue;
    const gap = { start: Math.min(before.end, after.start), end: after.start };
    const circumstances = circumstancesOf(log, gap, context.places);
    const place = after.place ?? log.find(({ end }) => end >= after.start);
    if (!circumstances || !place) continue;

    const isAmended = isAmendment(before.name, after.name);
    yield {
      ...periodOfChange(before, after),
      mmsi,
      lat: place.lat,
      lon: place.lon,
      title: `${isAmended ? 'Name amended' : 'New name'} ${circumstances.when}`,
      gravity: GRAVITY,
      usualHere: Math.max(circumstances.usual, isAmended ? USUAL_AMENDMENT : 0),
      reason: `Changed her name from ${before.name} to ${after.name} ${circumstances.words}`,
    };
  }
}
