/** Merges a feed's detections into episodes, and tells which of those are new or changed enough to be published. */

import { DAY, HOUR, MINUTE } from '../ais/calendar.js';
import { aboutOf, type Episode, mergeDetections, vesselsOf } from '../ais/detection/episodes.js';
import { WAITING_AREA_DEGREES } from '../ais/detection/rule.js';
import { finishEpisode, ruleOf, settleEpisodes } from '../ais/detection/rules.js';
import type { DetectionSettings } from '../ais/settings.js';

interface Entry {
  episode: Episode;
  /** Its end and score when it was last published. */
  told?: Pick<Episode, 'end' | 'score'>;
  /** When it last changed, by the wall clock. */
  touchedAt: number;
}

/** An episode is published again when it has grown this much longer, or its score this much higher. */
const REPUBLISH_SECONDS = 5 * MINUTE;
const REPUBLISH_SCORE = 0.05;
/** Past episodes are kept this long, since a backfill also judges what is routine within a month. */
const ROUTINE_MEMORY_SECONDS = 31 * DAY;
const MAX_PAST_ENTRIES = 20_000;

const identityOf = (episode: Episode): string => `${aboutOf(episode)}${episode.start}/${episode.end}`;

/** Whether an episode is routine depends only on others in its own grid square and the eight around it. */
const squareAt = (lat: number, lon: number): number =>
  Math.floor(lat / WAITING_AREA_DEGREES) * 1000 + Math.floor(lon / WAITING_AREA_DEGREES);

function squaresAround({ lat, lon }: Episode): number[] {
  const steps = [-WAITING_AREA_DEGREES, 0, WAITING_AREA_DEGREES];
  return steps.flatMap((north) => steps.map((east) => squareAt(lat + north, lon + east)));
}

/** A test for the episodes that may change how the news is listed: its vessels' episodes, jumps, and others of its kinds nearby. */
function relatedTo(news: Episode[]): (episode: Episode) => boolean {
  const vessels = new Set<unknown>(news.flatMap(vesselsOf));
  const squaresByKind = new Map<string, Set<number>>();
  for (const episode of news) {
    const squares = squaresByKind.get(episode.kind) ?? new Set();
    squaresByKind.set(episode.kind, squares);
    if (!ruleOf(episode.kind).routines) continue;
    for (const square of squaresAround(episode)) squares.add(square);
  }
  return (episode) => {
    if (vessels.has(episode.mmsi) || vessels.has(episode.otherMmsi)) return true;
    if (episode.vessels?.some((mmsi) => vessels.has(mmsi))) return true;
    const squares = squaresByKind.get(episode.kind);
    if (!squares) return false;
    const isJump = Boolean(episode.claimed);
    return isJump || squares.has(squareAt(episode.lat, episode.lon));
  };
}

export class OpenEpisodes {
  private readonly changed = new Set<Entry>();

  /** `open` has the latest episode for each kind, vessels and subject. `past` has earlier ones, of the kinds that may be routine. */
  constructor(readonly entries = { open: new Map<string, Entry>(), past: [] as Entry[] }) {}

  add(detection: Episode): void {
    const about = aboutOf(detection);
    const open = this.entries.open.get(about);
    const merged = open ? mergeDetections([open.episode, detection].sort((a, b) => a.start - b.start)) : [];
    if (open && merged.length === 1) {
      open.episode = merged[0];
      this.changed.add(open);
      return;
    }
    const entry = { episode: detection, touchedAt: 0 };
    this.changed.add(entry);
    if (open && open.episode.start > detection.start) return;
    if (open && ruleOf(detection.kind).routines) this.entries.past.push(open);
    this.entries.open.set(about, entry);
  }

  /** The episodes to publish since the last call, without symptoms and routine ones. */
  takeNews(settings: DetectionSettings, now: number): Episode[] {
    const news: Episode[] = [];
    for (const entry of this.changed) {
      entry.touchedAt = now;
      const { told } = entry;
      const episode = finishEpisode(entry.episode, settings);
      if (!episode) continue;
      const isMuchTheSame =
        told && episode.score < told.score + REPUBLISH_SCORE && episode.end < told.end + REPUBLISH_SECONDS;
      if (isMuchTheSame) continue;
      entry.told = { end: episode.end, score: episode.score };
      news.push(episode);
    }
    this.changed.clear();
    if (news.length === 0) return news;
    const isRelated = relatedTo(news);
    const isNews = new Set(news.map(identityOf));
    const others: Episode[] = [];
    for (const entries of [this.entries.past, this.entries.open.values()]) {
      for (const { episode } of entries) {
        if (!isRelated(episode) || isNews.has(identityOf(episode))) continue;
        const finished = finishEpisode(episode, settings);
        if (finished) others.push(finished);
      }
    }
    const isOld = new Set(others.map(identityOf));
    return settleEpisodes([...others, ...news], settings).filter((episode) => !isOld.has(identityOf(episode)));
  }

  /** Closes the episodes that have not changed for an hour, and drops the oldest past ones. */
  forget(now: number): void {
    const { open, past } = this.entries;
    for (const [about, entry] of open) {
      if (entry.touchedAt > now - HOUR) continue;
      open.delete(about);
      if (ruleOf(entry.episode.kind).routines) past.push(entry);
    }
    this.entries.past = past
      .filter(({ touchedAt }) => touchedAt > now - ROUTINE_MEMORY_SECONDS)
      .slice(-MAX_PAST_ENTRIES);
  }
}
