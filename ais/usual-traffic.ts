import type { VesselClass } from './codes.js';
import type { Position } from './geodesy.js';
import type { Leg } from './legs.js';
import { pluralOf } from './vessel.js';

/** Nine in ten passes were between these speeds. */
export interface SpeedRange {
  low: number;
  high: number;
}

/** The questions that signals and models ask of the atlas (models/atlas/), about other vessels' traffic. Without data, nothing is usual or unusual. */
export interface UsualTraffic {
  /** The vessel's own cruising speed; NaN if unknown. */
  readonly ownKnots: number;
  /** How many others have passed within about 1 km. */
  vesselsThrough(place: Position): number;
  /** The usual speeds of its class, here and in this direction. */
  speeds(leg: Leg): SpeedRange | undefined;
  /** If no other vessel has sailed here, or none in this direction: how many passed nearby. Else 0. */
  passesElsewhere(leg: Leg): number;

  /** Whether it is usual for vessels to lie within a kilometre or so. */
  isBerth(place: Position): boolean;
  isNearAnchorage(place: Position, metres: number): boolean;
  isFishingGround(place: Position): boolean;
  /** The share of vessels here that come within about 300 m of another under way. */
  closeShare(place: Position): number;
  /** The share of vessels here that go unheard while under way. */
  lossShare(place: Position): number;
  /** Appends the behaviour model's inputs about the leg's place. */
  describeMovement(leg: Pick<Leg, 'lat' | 'lon' | 'course'>, into: number[]): void;
}

export const describeSpeed = (knots: number, vesselClass: VesselClass, { low, high }: SpeedRange): string =>
  `${knots.toFixed(1)} kn where ${pluralOf(vesselClass)} make ${Math.round(low)} to ${Math.round(high)}`;

/** How far a speed is outside the range, in units of what is ordinary scatter for such a range. */
export function speedExcess(knots: number, { low, high }: SpeedRange): number {
  return Math.max(0, low - knots, knots - high) / (1 + 0.25 * (high - low));
}
