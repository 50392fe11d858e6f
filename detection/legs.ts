/** The legs that signals read, each with what is known of it. That is worked out once, and only if a signal asks. */

import { wrapDegrees } from '../ais/geodesy.js';
import { type Leg, legsOf, MAX_LEG_SECONDS, MAX_SPARSE_LEG_SECONDS } from '../ais/legs.js';
import type { PlaceIndex } from '../ais/place-index.js';
import { findStops } from '../ais/stops.js';
import type { Track, TrackSettings } from '../ais/track.js';
import type { UsualTraffic } from '../ais/usual-traffic.js';
import { type Waters, watersAt } from '../ais/waters.js';

/** A leg is stale if it makes under half of her reported speed, and this much less. */
const STALE_KNOTS = 2;

/** What the legs of one segment share. */
interface Shared {
  segment: Track;
  places: PlaceIndex;
  usual: UsualTraffic;
  settings: TrackSettings;
}

export class SailedLeg implements Leg {
  readonly from: number;
  readonly to: number;
  readonly start: number;
  readonly end: number;
  readonly lat: number;
  readonly lon: number;
  readonly east: number;
  readonly north: number;
  readonly knots: number;
  readonly course: number;
  readonly follows: boolean;
  private knownWaters: Waters | undefined = undefined;

  constructor(
    leg: Leg,
    private readonly shared: Shared,
  ) {
    this.from = leg.from;
    this.to = leg.to;
    this.start = leg.start;
    this.end = leg.end;
    this.lat = leg.lat;
    this.lon = leg.lon;
    this.east = leg.east;
    this.north = leg.north;
    this.knots = leg.knots;
    this.course = leg.course;
    this.follows = leg.follows;
  }

  /** A longer leg, as between two satellite passes, shows how far she got but not how she manoeuvred. */
  get isDense(): boolean {
    return this.end - this.start <= MAX_LEG_SECONDS;
  }

  /** As she reported them at its end; NaN if she did not. */
  get status(): number {
    return this.shared.segment.nav_status[this.to];
  }

  get sog(): number {
    return this.shared.segment.sog[this.to];
  }

  get heading(): number {
    return this.shared.segment.heading[this.to];
  }

  /** Degrees between where her bow points and where she goes; NaN without a heading. */
  get leeway(): number {
    return Math.abs(wrapDegrees(this.course - this.heading));
  }

  /** A frozen receiver, or a report that is sent again later, seems to get nowhere but still gives her speed. */
  get isStale(): boolean {
    return this.knots < this.sog - STALE_KNOTS && this.knots < this.sog / 2;
  }

  /** Whether it is part of a rest in her logbook. */
  get isAtRest(): boolean {
    const { segment, settings } = this.shared;
    return findStops(segment, settings).some(({ first, last }) => first <= this.from && this.to <= last);
  }

  get waters(): Waters {
    this.knownWaters ??= watersAt(this, this.shared.places, this.shared.usual);
    return this.knownWaters;
  }
}

export const sailedLegsOf = (shared: Shared): SailedLeg[] =>
  legsOf(shared.segment, MAX_SPARSE_LEG_SECONDS).map((leg) => new SailedLeg(leg, shared));

/** The legs that end in the `seconds` before this one starts. */
export const legsBefore = <Each extends Leg>(legs: Each[], { start }: Leg, seconds: number): Each[] =>
  legs.filter(({ end }) => end <= start && end > start - seconds);

export const lastOf = <Each extends Leg>(run: Each[]): Each => run[run.length - 1];
