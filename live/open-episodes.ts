/** Merges a feed's detections into episodes, and says which are news. */

import { DAY, HOUR, MINUTE } from '../ais/calendar.js';
import { aboutOf, type Episode, mergeDetections, vesselsOf } from '../ais/detection/episodes.js';
import { WAITING_AREA_DEGREES } from '../ais/detection/rule.js';
import { finishEpisode, ruleOf, settleEpisodes } from '../ais/detection/rules.js';
import type { DetectionSettings } from '../ais/settings.js';

interface Entry {
  episode: Episode;
  /** As it was when it was last news. */
  told?: Pick<Episode, 'end' | 'score'>;
  /** By the wall clock. */
  touchedAt: number;
}

/** An episode that only goes on is brought up to date this often. */
const RETOLD_AFTER_SECONDS = 5 * MINUTE;
/** As a backfill tells routine within a month. */
const ROUTINE_MEMORY_SECONDS = 31 * DAY;
const MAX_PAST_ENTRIES = 20_000;

const identityOf = (episode: Episode): string => `${aboutOf(episode)}${episode.start}/${episode.end}`;

/** No routine reaches further than the squares next to one. */
const squareAt = (lat: number, lon: number): number =>
  Math.floor(lat / WAITING_AREA_DEGREES) * 1000 + Math.floor(lon / WAITING_AREA_DEGREES);

export class OpenEpisodes {
  private readonly changed = new Set<Entry>();

  /** The latest episode about each kind, vessels and subject, and earlier ones of the kinds that may be routine. */
  constructor(readonly entries = { open: new Map<string, Entry>(), past: [] as Entry[] }) {}

  add(detection: Episode): void {
    const about = aboutOf(detection);
    const open = this.entries.open.get(about);
    const merged = open ? mergeDetections([open.episode, detection].sort((a, b) => a.start - b.start)) : [];
    if (open && merged.length === 1) {
      this.changed.add(Object.assign(open, { episode: merged[0] }));
      return;
    }
    const entry = { episode: detection, touchedAt: 0 };
    this.changed.add(entry);
    if (open && open.episode.start > detection.start) return;
    if (open && ruleOf(detection.kind).routines) this.entries.past.push(open);
    this.entries.open.set(about, entry);
  }

  takeNews(settings: DetectionSettings, now: number): Episode[] {
    const news: Episode[] = [];
    for (const entry of this.changed) {
      entry.touchedAt = now;
      const { told } = entry;
      const episode = finishEpisode(entry.episode, settings);
      if (!episode || (told && episode.score < told.score + 0.05 && episode.end < told.end + RETOLD_AFTER_SECONDS))
        continue;
      entry.told = { end: episode.end, score: episode.score };
      news.push(episode);
    }
    this.changed.clear();
    if (news.length === 0) return news;
    // Only what bears on the news is looked at again: its vessels' episodes, jumps, and others of its kinds nearby.
    const vessels = new Set<unknown>(news.flatMap(vesselsOf));
    const squares = new Map<string, Set<number>>();
    for (const { kind, lat, lon } of news) {
      const own = squares.get(kind) ?? new Set();
      for (let near = 0; near < 9 && ruleOf(kind).routines; near++)
        own.add(
          squareAt(
            lat + WAITING_AREA_DEGREES * (Math.floor(near / 3) - 1),
            lon + WAITING_AREA_DEGREES * ((near % 3) - 1),
          ),
        );
      squares.set(kind, own);
    }
    const bearsOn = ({ kind, mmsi, otherMmsi, vessels: many, claimed, lat, lon }: Episode): boolean =>
      vessels.has(mmsi) ||
      vessels.has(otherMmsi) ||
      Boolean(many?.some((each) => vessels.has(each))) ||
      Boolean(claimed ? squares.has(kind) : squares.get(kind)?.has(squareAt(lat, lon)));
    const isNews = new Set(news.map(identityOf));
    const others: Episode[] = [];
    for (const some of [this.entries.past, this.entries.open.values()])
      for (const { episode } of some) {
        const finished = bearsOn(episode) && !isNews.has(identityOf(episode)) && finishEpisode(episode, settings);
        if (finished) others.push(finished);
      }
    const isOld = new Set(others.map(identityOf));
    return settleEpisodes([...others, ...news], settings).filter((episode) => !isOld.has(identityOf(episode)));
  }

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
