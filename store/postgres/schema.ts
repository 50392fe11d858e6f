/** After a change here, `npm run db:generate` writes the next migration. */

import { type AnyColumn, type SQL, sql } from 'drizzle-orm';
import {
  bigint,
  boolean,
  customType,
  doublePrecision,
  index,
  integer,
  jsonb,
  pgSchema,
  primaryKey,
  text,
  timestamp,
  uniqueIndex,
  uuid,
} from 'drizzle-orm/pg-core';
import type { Lines, Polygons } from '../../ais/areas.js';
import type { ImportedShip } from '../../ais/emissions/imported-ships.js';
import type { Port } from '../../ais/ports/port.js';
import type { Priority } from '../../detection/priority.js';
import type { Rank } from '../../detection/ranking.js';
import type { FileKind } from '../lake/tables.js';

/** A schema of its own, so that Wakeline can share a database. */
export const wakeline = pgSchema('wakeline');

const instant = (name: string) => timestamp(name, { withTimezone: true, precision: 3 });
const serial = () => bigint({ mode: 'number' }).generatedAlwaysAsIdentity().primaryKey();
const count = (name: string) => bigint(name, { mode: 'number' }).notNull();

/** One row. Its id keeps installations apart on a shared Temporal server. */
export const installation = wakeline.table('installation', {
  id: text().primaryKey(),
  formatVersion: integer('format_version').notNull(),
  /** What the mark in its lake says. */
  lakeId: text('lake_id'),
  workflowVersion: integer('workflow_version'),
});

export const settings = wakeline.table('settings', {
  name: text().primaryKey(),
  value: doublePrecision().notNull(),
});

export const sources = wakeline.table('sources', {
  name: text().primaryKey(),
  location: text().notNull(),
});

export const sourceFiles = wakeline.table(
  'source_files',
  {
    id: text().primaryKey(),
    location: text().notNull(),
    name: text().notNull(),
    /** Size, times and read options: while they stay the same, the file is not even hashed. Empty once rows were taken out. */
    signature: text().notNull(),
    fingerprint: text().notNull(),
    /** The hash of its bytes. Null until activities/upgrade/readings.ts has found it out. */
    content: text(),
    options: jsonb(),
    lines: count('lines'),
    rows: count('rows'),
    rejected: count('rejected'),
    leftOut: count('left_out'),
    otherLines: count('other_lines'),
    days: text().array().notNull(),
    notes: text().array().notNull(),
    ingestedAt: instant('ingested_at').notNull(),
  },
  (table) => [index().on(table.location), index().on(table.content), index().on(table.fingerprint)],
);

export const archives = wakeline.table('archives', {
  location: text().primaryKey(),
  name: text().notNull(),
  lakeName: text('lake_name').notNull(),
  bytes: count('bytes'),
});

export const uploads = wakeline.table('uploads', {
  id: text().primaryKey(),
  name: text().notNull(),
  /** The hash of its bytes, as in `source_files`. */
  content: text().notNull(),
  lakeName: text('lake_name').notNull(),
  bytes: count('bytes'),
  receivedAt: instant('received_at').notNull().defaultNow(),
});

/** What one share of a partition made, kept so that the next build can skip it. Its files are among the partition's. */
export interface ReusableShare {
  fingerprint: string;
  counts: PartitionCounts;
  files: Partial<Record<FileKind, string[]>>;
}

export interface PartitionCounts {
  rows: number;
  [name: string]: number | number[] | Record<string, number>;
}

export const partitions = wakeline.table(
  'partitions',
  {
    stage: text().notNull(),
    key: text().notNull(),
    /** Empty for a partition that belongs to no month. */
    month: text().notNull(),
    fingerprint: text().notNull(),
    files: jsonb().$type<Partial<Record<FileKind, string[]>>>().notNull(),
    counts: jsonb().$type<PartitionCounts>().notNull(),
    reusableShares: jsonb('reusable_shares').$type<ReusableShare[]>(),
    /** A file of it is damaged, so it must be built again although its inputs are the same. */
    isStale: boolean('is_stale').notNull().default(false),
  },
  (table) => [primaryKey({ columns: [table.stage, table.key] }), index().on(table.stage, table.month)],
);

export const lakeFiles = wakeline.table('lake_files', {
  name: text().primaryKey(),
  bytes: count('bytes'),
  checksum: count('checksum'),
  /** Of the file and its copies, when they were found to have that checksum; the latest first. */
  verifiedStamps: text('verified_stamps').array().notNull().default([]),
});

/** What activities/upgrade/ still has to do. A migration lists it, so an up-to-date home has no rows here. */
export const pendingUpgrades = wakeline.table(
  'pending_upgrades',
  {
    kind: text().$type<'file' | 'reading'>().notNull(),
    /** A file's name in the lake, or a reading's id. */
    name: text().notNull(),
    /** The file's stamp when it was found damaged. It is tried again once that has changed. */
    damagedStamp: text('damaged_stamp'),
  },
  (table) => [primaryKey({ columns: [table.kind, table.name] })],
);

/** Files that left the catalogue. They stay a while for queries that are still reading them. */
export const retiredFiles = wakeline.table('retired_files', {
  name: text().primaryKey(),
  retiredAt: instant('retired_at').notNull().defaultNow(),
});

export const runs = wakeline.table(
  'runs',
  {
    runId: text('run_id').primaryKey(),
    workflowId: text('workflow_id').notNull(),
    request: jsonb().notNull(),
    summary: jsonb(),
    startedAt: instant('started_at').notNull().defaultNow(),
    finishedAt: instant('finished_at'),
  },
  (table) => [index().on(table.workflowId, table.startedAt)],
);

export const runSteps = wakeline.table(
  'run_steps',
  {
    id: serial(),
    runId: text('run_id')
      .notNull()
      .references(() => runs.runId, { onDelete: 'cascade' }),
    stage: text().notNull(),
    key: text().notNull(),
    month: text().notNull(),
    state: text().$type<'pending' | 'built' | 'unchanged' | 'skipped' | 'missing' | 'failed'>().notNull(),
    rows: count('rows').default(0),
    /** What the step needs beyond its key, kept here so that it stays out of workflow histories. */
    input: jsonb(),
    /** While a large step is split: its shares, and what each has made. */
    split: jsonb().$type<{
      id: string;
      sharedInput: unknown;
      shares: { scope: unknown; output?: unknown }[];
      lastShareAt?: string;
    }>(),
    note: text(),
    sourceFileId: text('source_file_id'),
    startedAt: instant('started_at'),
    finishedAt: instant('finished_at'),
  },
  (table) => [uniqueIndex().on(table.runId, table.stage, table.key)],
);

export const routes = wakeline.table('routes', {
  name: text().primaryKey(),
  from: jsonb('from_area').$type<Polygons>().notNull(),
  to: jsonb('to_area').$type<Polygons>().notNull(),
  discovered: boolean().notNull(),
});

/**
 * Only a `trained` model can be active. An `untrained` autoencoder had too little data to learn behaviour; its check of
 * consistency stands in where a sea has no active model. A `retired` one is of a format that is no longer scored with.
 */
export const MODEL_STATUSES = ['trained', 'untrained', 'retired'] as const;

export const MODEL_KINDS = ['autoencoder', 'travel-time', 'arrival', 'class', 'fishing'] as const;

export const models = wakeline.table(
  'models',
  {
    version: text().primaryKey(),
    kind: text({ enum: MODEL_KINDS }).notNull(),
    /** Of a travel-time model; else empty. */
    route: text().notNull(),
    /** Of every other kind. A retired autoencoder may have none. */
    sea: text().notNull().default(''),
    status: text({ enum: MODEL_STATUSES }).notNull().default('trained'),
    /** The runs that made it. The first of them to succeed makes it active. */
    candidateOf: text('candidate_of').array(),
    active: boolean().notNull(),
    trainedFrom: text('trained_from').notNull(),
    trainedTo: text('trained_to').notNull(),
    /** Of the artefact. */
    format: integer().notNull().default(1),
    dataFingerprint: text('data_fingerprint').notNull(),
    seed: integer(),
    backend: text().notNull(),
    /** Weights, scaler and threshold, or coefficients. */
    artefact: jsonb().notNull(),
    /** The sample of usual traffic that a retired autoencoder came with. It is kept, and nothing reads it. */
    baseline: jsonb(),
    metrics: jsonb().$type<Record<string, unknown>>().notNull(),
    /** An arrival model's predictions of held-out voyages. They are copied to `predictions` when it becomes active. */
    replays: jsonb(),
    /** When it last became active. A rollback goes to the latest before it, and clears this. */
    activatedAt: timestamp('activated_at', { withTimezone: true }),
    createdAt: instant('created_at').notNull().defaultNow(),
  },
  (table) => [uniqueIndex('one_active_model').on(table.kind, table.route, table.sea).where(sql`active`)],
);

/** Which autoencoder, class model and fishing model a month uses in each sea. It keeps them until a backfill names that month again. */
export const monthModels = wakeline.table(
  'month_models',
  {
    month: text().notNull(),
    kind: text({ enum: MODEL_KINDS }).notNull().default('autoencoder'),
    sea: text().notNull().default(''),
    version: text()
      .notNull()
      .references(() => models.version),
  },
  (table) => [primaryKey({ columns: [table.month, table.kind, table.sea] })],
);

export type Verdict = 'confirmed' | 'dismissed';

/** As one value, or Postgres takes a day's anomalies for a large share of all, and walks down the scores to find them. */
export const periodOf = ({ startTime, endTime }: Record<'startTime' | 'endTime', AnyColumn>): SQL =>
  sql`tstzrange(${startTime}, greatest(${startTime}, ${endTime}), '[]')`;

/** A box is looked up band by band of latitude, so that its longitudes narrow the search too. */
export const bandOf = ({ lat }: { lat: AnyColumn }): SQL => sql`(floor(${lat})::integer)`;

export const startDayOf = ({ startTime }: { startTime: AnyColumn }): SQL =>
  sql`((${startTime} AT TIME ZONE 'UTC')::date)`;

/** One signal of an incident. Its times are ISO text. */
export interface StoredSignal
  extends Record<'kind' | 'title' | 'subject' | 'startTime' | 'endTime' | 'reason', string> {
  mmsi: string | null;
  otherMmsi: string | null;
  lat: number;
  lon: number;
  score: number;
  priority: Priority;
  /** An earlier release did not record it. */
  rank?: Rank;
}

/** A row is an incident. Its kind, title, position and reason are those of its gravest signal. */
export const anomalies = wakeline.table(
  'anomalies',
  {
    id: text().primaryKey(),
    /** The partition that found it, and that replaces it when redone. */
    partition: text().notNull(),
    kind: text().notNull(),
    mmsi: text(),
    otherMmsi: text('other_mmsi'),
    subject: text().notNull(),
    startTime: instant('start_time').notNull(),
    endTime: instant('end_time').notNull(),
    lat: doublePrecision().notNull(),
    lon: doublePrecision().notNull(),
    score: doublePrecision().notNull(),
    reason: text().notNull(),
    title: text().notNull(),
    priority: text().$type<Priority>().notNull(),
    /** Null if none was recorded. */
    place: text(),
    modelVersion: text('model_version'),
    verdict: text().$type<Verdict>(),
    note: text(),
    assignee: text(),
    /** Whether its last verdict has lapsed, because it has grown graver. */
    isReopened: boolean('is_reopened').notNull().default(false),
    /** Set while it is dismissed by an exemption, and not by a person. */
    exemptionId: bigint('exemption_id', { mode: 'number' }),
    /** Set while only the live detector has found its gravest signal: the last batch that it had seen. */
    feedBatch: bigint('feed_batch', { mode: 'number' }),
    /** In order of their start. */
    signals: jsonb().$type<StoredSignal[]>().notNull().default([]),
    /** Those of the incidents that have become this one. */
    formerIds: text('former_ids').array().notNull().default([]),
  },
  (table) => [
    index().on(table.endTime),
    index().on(table.score, table.id),
    index().on(table.kind, table.score, table.id),
    index().on(table.mmsi),
    index().on(table.otherMmsi),
    index('anomalies_period_index').using('gist', periodOf(table)),
    // With the ranking's columns, so that a box's anomalies are ranked without reading them.
    index('anomalies_place_index').on(bandOf(table), table.lon, table.lat, table.score, table.id),
    index('anomalies_day_index').on(startDayOf(table), table.score, table.id),
    index().on(table.partition),
  ],
);

export type CaseState = Pick<typeof anomalies.$inferSelect, 'verdict' | 'note' | 'assignee'>;

/** Every change to a case. Kept apart from the anomalies, whose ids and times may change when they are found afresh. */
export const verdicts = wakeline.table(
  'verdicts',
  {
    id: serial(),
    /** Kind, vessels and subject. */
    about: text().notNull(),
    startTime: instant('start_time').notNull(),
    endTime: instant('end_time').notNull(),
    /** Of the incident at the time. A verdict lapses if that rises. */
    priority: text().$type<Priority>().notNull().default('medium'),
    /** Null takes an earlier verdict back. */
    verdict: text().$type<Verdict>(),
    note: text(),
    assignee: text(),
    givenBy: text('given_by'),
    givenAt: instant('given_at').notNull().defaultNow(),
  },
  (table) => [index().on(table.about)],
);

/** What analysts have called normal: incidents of one title, for one vessel or around one position. */
export const exemptions = wakeline.table('exemptions', {
  id: serial(),
  kind: text().notNull(),
  title: text().notNull().default(''),
  /** A zone or a cable. Empty for any. */
  subject: text().notNull(),
  /** Of the anomaly that it was made from. A more urgent one is not exempt. */
  priority: text().$type<Priority>().notNull(),
  mmsi: text(),
  lat: doublePrecision(),
  lon: doublePrecision(),
  radiusM: doublePrecision('radius_m'),
  description: text().notNull(),
  givenBy: text('given_by').notNull(),
  givenAt: instant('given_at').notNull().defaultNow(),
});

/** An entry has either an MMSI or an IMO number. ais/watch-list.ts explains the columns. */
export const watchList = wakeline.table('watch_list', {
  mmsi: text().unique(),
  note: text(),
  addedBy: text('added_by').notNull(),
  addedAt: instant('added_at').notNull().defaultNow(),
  id: serial(),
  imo: text().unique(),
  name: text(),
  listedMmsis: text('listed_mmsis').array().notNull().default([]),
});

export const watchedMmsis = wakeline.table(
  'watched_mmsis',
  {
    mmsi: text().notNull(),
    entryId: count('entry_id').references(() => watchList.id, { onDelete: 'cascade' }),
    /** Of the hull that the entry follows. */
    imo: text(),
    /** Set where the MMSI was another ship's before, or has been since. */
    since: instant('since'),
    until: instant('until'),
    /** A feed has heard it, and the lake does not have it yet. */
    isAhead: boolean('is_ahead').notNull().default(false),
  },
  (table) => [primaryKey({ columns: [table.mmsi, table.entryId] })],
);

export const zones = wakeline.table('zones', {
  name: text().primaryKey(),
  area: jsonb().$type<Polygons>().notNull(),
  /** Of a cable or pipeline, whose area is empty. */
  lines: jsonb().$type<Lines>().notNull().default([]),
  /** If false, vessels are only counted there, and raise no findings. */
  alerts: boolean().notNull().default(true),
  /** If true, fishing in it raises a finding, and merely entering it does not. */
  fishingOnly: boolean('fishing_only').notNull().default(false),
});

/** Those that users added. */
export const ports = wakeline.table('ports', {
  /** Its UN/LOCODE, or else its name. */
  id: text().primaryKey(),
  port: jsonb().$type<Port>().notNull(),
});

/** The particulars that users imported, for the emissions. */
export const ships = wakeline.table('ships', {
  /** Her IMO number, or else her MMSI. */
  id: text().primaryKey(),
  ship: jsonb().$type<ImportedShip>().notNull(),
});

/** The vessels that are bound for a port, as last predicted. */
export const inbound = wakeline.table(
  'inbound',
  {
    id: text().primaryKey(),
    portId: text('port_id').notNull(),
    /** When the reports ended. */
    asOf: instant('as_of').notNull(),
    arrivalTime: instant('arrival_time').notNull(),
    /** As the API gives it. */
    answer: jsonb().notNull(),
  },
  (table) => [index().on(table.portId, table.asOf, table.arrivalTime)],
);

/** Predictions that are kept to be scored. */
export const predictions = wakeline.table(
  'predictions',
  {
    id: text().primaryKey(),
    mmsi: text().notNull(),
    /** Made by a training for a voyage that it held out, and not while the vessel was under way. */
    isReplay: boolean('is_replay').notNull(),
    reportTime: instant('report_time').notNull(),
    portId: text('port_id').notNull(),
    probability: doublePrecision().notNull(),
    hours: doublePrecision().notNull(),
    lowHours: doublePrecision('low_hours').notNull(),
    highHours: doublePrecision('high_hours').notNull(),
    /** Only where the crew's destination was the same port. */
    crewEta: instant('crew_eta'),
    method: text().notNull(),
    modelVersion: text('model_version').notNull(),
    /** The next berth, once the vessel has reached one. */
    actualPortId: text('actual_port_id'),
    actualTime: instant('actual_time'),
  },
  (table) => [index().on(table.portId, table.reportTime), index().on(table.reportTime)],
);

export const drift = wakeline.table('drift', {
  month: text().primaryKey(),
  modelVersion: text('model_version'),
  vesselHours: doublePrecision('vessel_hours').notNull(),
  flagsPer1000Hours: doublePrecision('flags_per_1000_hours'),
  /** Population stability index by feature. */
  features: jsonb().$type<Record<string, number>>().notNull(),
  routes: jsonb()
    .$type<{ route: string; modelVersion: string; passages: number; relativeRmse: number; coverage: number }[]>()
    .notNull(),
});

const bytes = customType<{ data: Buffer }>({ dataType: () => 'bytea' });

export const feeds = wakeline.table('feeds', {
  name: text().primaryKey(),
  followed: boolean().notNull().default(true),
  reports: count('reports').default(0),
  rejected: count('rejected').default(0),
  late: count('late').default(0),
  lost: count('lost').default(0),
  /** The time of its latest report, in seconds since 1970. */
  newest: doublePrecision(),
  heardAt: instant('heard_at').notNull().defaultNow(),
});

export const feedFiles = wakeline.table(
  'feed_files',
  { feed: text().notNull(), name: text().notNull(), signature: text().notNull() },
  (table) => [primaryKey({ columns: [table.feed, table.name] })],
);

export const feedBatches = wakeline.table('feed_batches', {
  id: serial(),
  feed: text().notNull(),
  /** `folded`: its rows are in the raw table. `settled`: every stage has taken them in. */
  state: text().$type<'new' | 'folded' | 'settled'>().notNull().default('new'),
  /** JSON Lines in gzip: one that names the feed, then the reports and the rejects. */
  payload: bytes().notNull(),
  reports: integer().notNull(),
  rejected: integer().notNull(),
  days: text().array().notNull(),
  oldest: doublePrecision(),
  newest: doublePrecision(),
  receivedAt: instant('received_at').notNull().defaultNow(),
});

/** One row: how far the live detector has come. */
export const watch = wakeline.table('watch', {
  id: integer().primaryKey(),
  judgedThrough: count('judged_through').default(0),
});

/** One row: what it knew of each vessel when it last saved that. Writing it takes seconds, which must not lock the row above. */
export const detectorState = wakeline.table('detector_state', {
  id: integer().primaryKey(),
  savedThrough: count('saved_through').default(0),
  state: bytes(),
});

/** A watched vessel has entered or left a port. */
export interface VisitNews {
  mmsi: string;
  name: string | null;
  port: string;
  locode: string | null;
  time: string;
  lat: number;
  lon: number;
}

export const anomalyIdOf = (table: { anomaly: AnyColumn }): SQL => sql`(${table.anomaly} ->> 'id')`;

export const alerts = wakeline.table(
  'alerts',
  {
    id: serial(),
    kind: text().notNull(),
    about: text().notNull(),
    startTime: instant('start_time').notNull(),
    endTime: instant('end_time').notNull(),
    message: text().notNull(),
    anomaly: jsonb().$type<AnomalyView>(),
    visit: jsonb().$type<VisitNews>(),
    /** Set if it follows an earlier alert about the same incident, whose priority no longer holds. */
    change: text().$type<'raised' | 'withdrawn'>(),
    announcedAt: instant('announced_at').notNull().defaultNow(),
  },
  (table) => [index().on(table.about), index('alerts_anomaly_index').on(anomalyIdOf(table))],
);

export const webhooks = wakeline.table('webhooks', {
  name: text().primaryKey(),
  url: text().notNull(),
  secret: text().notNull(),
  format: text().$type<'json' | 'slack'>().notNull(),
  filter: jsonb()
    .$type<{ kinds?: string[]; area?: Polygons; mmsis?: string[]; minScore?: number; watchList?: boolean }>()
    .notNull(),
  /** Its receiver answered 410, and it gets no more alerts. */
  switchedOffAt: instant('switched_off_at'),
});

export const deliveries = wakeline.table(
  'deliveries',
  {
    id: uuid().primaryKey().defaultRandom(),
    alertId: count('alert_id').references(() => alerts.id),
    webhook: text().notNull(),
    state: text().$type<'new' | 'sending' | 'delivered' | 'failed'>().notNull().default('new'),
    attempts: integer().notNull().default(0),
    outcome: text(),
    triedAt: instant('tried_at'),
  },
  (table) => [uniqueIndex().on(table.alertId, table.webhook), index().on(table.state)],
);

export const apiKeys = wakeline.table('api_keys', {
  name: text().primaryKey(),
  role: text().$type<'read' | 'write'>().notNull(),
  hash: text().notNull(),
  createdAt: instant('created_at').notNull().defaultNow(),
});

/** As the API, the stream and webhooks give it. */
export type AnomalyView = Omit<
  typeof anomalies.$inferSelect,
  'partition' | 'subject' | 'feedBatch' | 'exemptionId' | 'signals' | 'formerIds' | 'startTime' | 'endTime'
> & {
  startTime: string;
  endTime: string;
  flag: string | null;
};
