import { and, between, count, eq, gte, inArray, isNull, lt, lte, or, type SQL, sql } from 'drizzle-orm';
import type { Box } from '../../ais/areas.js';
import { DAY, daysOf, isoTime } from '../../ais/calendar.js';
import { aboutOf, vesselsOf } from '../../ais/detection/episodes.js';
import { explains, type Priority, SYMPTOM_SECONDS } from '../../ais/detection/rules.js';
import { flagOf, flagPattern } from '../../ais/flags.js';
import { spellingsOf } from '../../ais/readings.js';
import { groupByEach } from '../../util/collections.js';
import { NotFoundError } from '../../util/errors.js';
import { type Database, exclusively, inChunks } from './database.js';
import { isNear, KnownEpisodes } from './episodes.js';
import { exemptFrom, storedExemptions } from './exemptions.js';
import {
  type AnomalyView,
  alerts,
  anomalies,
  bandOf,
  type CaseState,
  periodOf,
  startDayOf,
  verdicts,
  watchList,
} from './schema.js';
import { upsertRows } from './upsert.js';

export type Anomaly = typeof anomalies.$inferSelect;

export type FoundAnomaly = Omit<Anomaly, 'partition' | keyof CaseState | 'feedBatch' | 'exemptionId'>;

export function presentAnomaly({
  partition,
  subject,
  feedBatch,
  exemptionId,
  ...found
}: Omit<Anomaly, 'partition' | 'feedBatch' | 'exemptionId'> & Partial<Anomaly>): AnomalyView {
  return { ...found, flag: flagOf(found.mmsi), startTime: isoTime(found.startTime), endTime: isoTime(found.endTime) };
}

export const VERDICT_FILTERS = ['confirmed', 'dismissed', 'none'] as const;

export interface AnomalyFilter {
  verdict?: (typeof VERDICT_FILTERS)[number];
  assignee?: string;
  /** Anomalies that overlap the time from `from` up to, but not including, `to`. */
  from?: Date;
  to?: Date;
  /** As either of the two vessels. */
  mmsi?: string;
  /** The same, for any of many. */
  among?: string[];
  id?: string;
  kind?: string;
  priority?: Priority;
  /** Of its first vessel. */
  flag?: string;
  /** Parts of them, in any case. */
  title?: string;
  place?: string;
  /** Entries into it, and slow passages over it if it is a cable. */
  zone?: string;
  /** Only those of vessels on the watch list. */
  watched?: boolean;
  bbox?: Box;
  minScore?: number;
  /** The last anomaly of the page before. */
  after?: Pick<Anomaly, 'score' | 'id'>;
}

const during = (from: Date | null = null, to: Date | null = null): SQL =>
  from && to && from > to ? sql`false` : sql`${periodOf(anomalies)} && tstzrange(${from}, ${to})`;

const bandsOf = ([, south, , north]: Box): number[] =>
  Array.from({ length: Math.floor(north) - Math.floor(south) + 1 }, (_, at) => Math.floor(south) + at);

/** A box may cross the antimeridian. */
function betweenLongitudes([west, , east]: Box): SQL | undefined {
  const isEastOfWest = gte(anomalies.lon, west);
  const isWestOfEast = lte(anomalies.lon, east);
  return west < east ? and(isEastOfWest, isWestOfEast) : or(isEastOfWest, isWestOfEast);
}

const WATCHED = sql`(SELECT mmsi FROM ${watchList})`;

const ofZone = (name: string): SQL =>
  sql`(${anomalies.kind} = 'zone_entry' AND ${anomalies.subject} = ${name}
       OR ${anomalies.kind} = 'slow_passage' AND strpos(${anomalies.reason}, ${`"${name}"`}) > 0)`;

function matching(filter: AnomalyFilter): SQL | undefined {
  const { id, from, to, mmsi, among, kind, priority, bbox, minScore, verdict, after } = filter;
  return and(
    id === undefined ? undefined : eq(anomalies.id, id),
    among && or(...[anomalies.mmsi, anomalies.otherMmsi].map((column) => sql`${column} = ANY(${sql.param(among)})`)),
    (from || to) && during(from, to),
    mmsi === undefined
      ? undefined
      : or(...[anomalies.mmsi, anomalies.otherMmsi].map((column) => inArray(column, spellingsOf(mmsi)))),
    kind === undefined ? undefined : eq(anomalies.kind, kind),
    priority && eq(anomalies.priority, priority),
    filter.flag === undefined ? undefined : sql`${anomalies.mmsi} ~ ${flagPattern(filter.flag)}`,
    ...(['title', 'place'] as const).map((field) =>
      filter[field] === undefined ? undefined : sql`strpos(lower(${anomalies[field]}), lower(${filter[field]})) > 0`,
    ),
    bbox && sql`${bandOf(anomalies)} = ANY(${sql.param(bandsOf(bbox))}::integer[])`,
    bbox && between(anomalies.lat, bbox[1], bbox[3]),
    bbox && betweenLongitudes(bbox),
    minScore === undefined ? undefined : gte(anomalies.score, minScore),
    verdict && (verdict === 'none' ? isNull(anomalies.verdict) : eq(anomalies.verdict, verdict)),
    filter.assignee === undefined ? undefined : eq(anomalies.assignee, filter.assignee),
    filter.zone === undefined ? undefined : ofZone(filter.zone),
    filter.watched ? or(inArray(anomalies.mmsi, WATCHED), inArray(anomalies.otherMmsi, WATCHED)) : undefined,
    after && sql`(${anomalies.score}, ${anomalies.id}) < (${after.score}::float8, ${after.id})`,
  );
}

const BRIEF_DAYS = 3;
const RANKED = sql.raw('ORDER BY score DESC, id DESC');

/** Without help, Postgres would read and rank all that are in a box, or walk down every score in search of a brief period's few. */
function strangest(filter: AnomalyFilter, most: number): SQL {
  const { from, to, bbox } = filter;
  const first = (where: SQL | undefined, columns = sql`*`, order = RANKED): SQL =>
    sql`(SELECT ${columns} FROM ${anomalies} WHERE ${where ?? sql`true`} ${order} LIMIT ${most})`;
  const isBrief = from && to && from < to && Number(to) - Number(from) <= BRIEF_DAYS * DAY * 1000;
  if (!isBrief) {
    if (!bbox) return first(matching(filter));
    const idsInBox = first(matching(filter), sql`id`);
    return first(sql`id = ANY(ARRAY${idsInBox})`);
  }

  // Those that start on each of its days are ranked by an index. The few that began before are sorted: `+ 0` sees to that.
  const days = daysOf({ start: Number(from) / 1000, end: Number(to) / 1000 });
  const midnight = new Date(days[0]);
  const others = matching({ ...filter, from: undefined, to: undefined });
  const overlaps = and(others, lt(anomalies.startTime, to), gte(anomalies.endTime, from));
  const earlier = and(
    overlaps,
    sql`${periodOf(anomalies)} @> ${midnight}::timestamptz`,
    lt(anomalies.startTime, midnight),
  );
  const parts = days.map((day) => first(and(overlaps, sql`${startDayOf(anomalies)} = ${day}`)));
  const sorted = first(earlier, sql`*`, sql.raw('ORDER BY score + 0 DESC, id DESC'));
  return sql`(${sql.join([sorted, ...parts], sql` UNION ALL `)})`;
}

const isoText = (column: string): SQL =>
  sql.raw(`replace(to_char(${column} AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'), '.000Z', 'Z')`);

/** Strangest first. Postgres shapes the rows: mapping them to objects and back took half of a request's time. */
export async function listAnomalies(
  db: Database,
  filter: AnomalyFilter,
  limit: number,
  offset = 0,
): Promise<AnomalyView[]> {
  const { rows } = await db.execute<AnomalyView>(sql`
    SELECT id, kind, mmsi, other_mmsi AS "otherMmsi", lat, lon, score, reason, title, priority, place, model_version AS "modelVersion", verdict, note, assignee,
           ${isoText('start_time')} AS "startTime", ${isoText('end_time')} AS "endTime"
    FROM (SELECT * FROM ${strangest(filter, offset + limit)} found ${RANKED} LIMIT ${limit} OFFSET ${offset}) page
    ${RANKED}`);
  for (const row of rows) row.flag = flagOf(row.mmsi);
  return rows;
}

export async function countAnomalies(db: Database, filter: AnomalyFilter): Promise<number> {
  return (await db.select({ total: count() }).from(anomalies).where(matching(filter)))[0].total;
}

export async function requireAnomaly(db: Database, id: string): Promise<Anomaly> {
  const anomaly = (await db.select().from(anomalies).where(eq(anomalies.id, id)))[0] ?? (await successorOf(db, id));
  if (!anomaly)
    throw new NotFoundError(
      `There is no anomaly "${id}". It may have been found afresh under another id: list them again.`,
    );
  return anomaly;
}

/** The lake may date an episode a little differently from the alert that told of it, which changes its id. */
async function successorOf(db: Database, id: string): Promise<Anomaly | undefined> {
  const [alert] = await db.select().from(alerts).where(sql`${alerts.ids} @> ARRAY[${id}]`);
  if (!alert) return undefined;
  const isNearAlert = isNear(anomalies, [alert]);
  const near = await db.select().from(anomalies).where(isNearAlert);
  const same = near.find((anomaly) => aboutOf(anomaly) === alert.about);
  return same ?? near.find((anomaly) => areRelated(aboutOf(anomaly), alert.about));
}

/** Whether two findings are of the same vessel, and one's kind is a symptom of the other's. */
function areRelated(about: string, other: string): boolean {
  const [kind, ...vessels] = about.split('/', 3);
  const [otherKind, ...otherVessels] = other.split('/', 3);
  const isSymptom = explains(kind, otherKind) || explains(otherKind, kind);
  return isSymptom && vessels.some((mmsi) => mmsi && otherVessels.includes(mmsi));
}

type Episode = { about: string; startTime: Date; endTime: Date };

/** Finds the fresh anomalies that an older one has become: the same, or else a cause or symptom of it. */
export function successorsAmong<Fresh extends FoundAnomaly>(found: Fresh[]): (old: Episode) => Fresh[] {
  const byVessel = groupByEach(found, (anomaly) => (anomaly.mmsi ? vesselsOf(anomaly) : ['']));
  return ({ about, startTime, endTime }) => {
    const [, mmsi, otherMmsi] = about.split('/');
    const ofVessels = [...new Set([mmsi, otherMmsi || mmsi].flatMap((each) => byVessel.get(each) ?? []))];
    const within = (ms: number): Fresh[] =>
      ofVessels.filter(
        (fresh) => Number(fresh.startTime) - ms <= Number(endTime) && Number(startTime) - ms <= Number(fresh.endTime),
      );
    const same = within(0).filter((fresh) => aboutOf(fresh) === about);
    return same.length > 0 ? same : within(SYMPTOM_SECONDS * 1000).filter((fresh) => areRelated(aboutOf(fresh), about));
  };
}

/**
 * A new anomaly takes the latest verdict on the same vessels at that time, also one given while it was of another kind.
 * A confirmed one that is no longer found stays, since an analyst vouched for it.
 */
export function replaceAnomalies(db: Database, partition: string, found: FoundAnomaly[]): Promise<void> {
  return exclusively(db, 'verdicts', async (transaction) => {
    const own = eq(anomalies.partition, partition);
    const confirmed = await transaction
      .select()
      .from(anomalies)
      .where(and(own, eq(anomalies.verdict, 'confirmed')));
    await transaction.delete(anomalies).where(own);
    const successors = successorsAmong(found);
    const isFoundAgain = (old: Anomaly): boolean => successors({ ...old, about: aboutOf(old) }).length > 0;
    const kept = confirmed.filter((old) => !isFoundAgain(old));
    const live = await transaction.select().from(anomalies).where(eq(anomalies.partition, LIVE));
    const overtakenIds = live.filter(isFoundAgain).map(({ id }) => id);
    for (const ids of inChunks(overtakenIds)) await transaction.delete(anomalies).where(inArray(anomalies.id, ids));

    const cases = await inheritedCases(transaction, successors);
    const exemptions = await storedExemptions(transaction);
    const fresh = found.map((anomaly) => ({ ...anomaly, ...(cases.get(anomaly) ?? exemptFrom(exemptions, anomaly)) }));
    const rows = [...fresh, ...kept].map((anomaly) => ({ ...anomaly, partition }));
    await upsertRows(transaction, anomalies, rows);
  });
}

/** The latest state of the case of each fresh anomaly that has one. */
async function inheritedCases(
  db: Database,
  successors: (old: Episode) => FoundAnomaly[],
): Promise<Map<FoundAnomaly, CaseState>> {
  const cases = new Map<FoundAnomaly, CaseState>();
  const withOwnVerdict = new Set<FoundAnomaly>();
  const changes = await db.select().from(verdicts).orderBy(verdicts.id);
  for (const { verdict, note, assignee, ...episode } of changes) {
    for (const fresh of successors(episode)) {
      // A verdict on a symptom does not overrule one on the finding itself.
      const isOwn = aboutOf(fresh) === episode.about;
      if (isOwn) withOwnVerdict.add(fresh);
      if (isOwn || !withOwnVerdict.has(fresh)) cases.set(fresh, { verdict, note, assignee });
    }
  }
  return cases;
}

const LIVE = 'live';
const REOPENED = { verdict: null, note: null, exemptionId: null };

/** What the live detector finds is listed at once, unless the lake has the same episode already. */
export async function saveLiveAnomalies(db: Database, found: FoundAnomaly[], feedBatch: number): Promise<void> {
  for (const some of inChunks(found)) {
    await exclusively(db, 'verdicts', async (transaction) => {
      const ofVessels = sql`${anomalies.mmsi} = ANY(${sql.param(some.map(({ mmsi }) => mmsi))})`;
      const stored = await transaction
        .select()
        .from(anomalies)
        .where(and(ofVessels, isNear(anomalies, some)));
      const known = new KnownEpisodes<typeof anomalies.$inferInsert>(stored, (row) => aboutOf({ mmsi: null, ...row }));
      const changed = new Set<typeof anomalies.$inferInsert>();
      const exemptions = await storedExemptions(transaction);
      for (const anomaly of some) {
        const old = known.continuedBy(aboutOf(anomaly), anomaly);
        const dismissal = exemptFrom(exemptions, anomaly);
        if (!old) {
          const added = { ...anomaly, ...dismissal, partition: LIVE, feedBatch };
          known.add(added);
          changed.add(added);
        } else if (old.partition === LIVE) {
          // It may have grown too urgent for its exemption.
          const state = old.exemptionId ? (dismissal ?? REOPENED) : undefined;
          Object.assign(old, anomaly, state, { id: old.id, feedBatch });
          changed.add(old);
        }
      }
      await upsertRows(transaction, anomalies, [...changed], eq(anomalies.partition, LIVE));
    });
  }
}

/** Those that the lake, which has now seen the same reports and more, did not bear out. A confirmed one stays. */
export async function dropLiveAnomalies(db: Database, through: number): Promise<void> {
  await exclusively(db, 'verdicts', (transaction) =>
    transaction
      .delete(anomalies)
      .where(
        and(
          eq(anomalies.partition, LIVE),
          lte(anomalies.feedBatch, through),
          sql`${anomalies.verdict} IS DISTINCT FROM 'confirmed'`,
        ),
      ),
  );
}
