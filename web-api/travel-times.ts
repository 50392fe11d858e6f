/** Predicts a passage, for the API and the CLI alike. */
import { Area } from '../ais/areas.js';
import { HOUR, isoTime } from '../ais/calendar.js';
import { NotReadyError } from '../ais/errors.js';
import { metresBetween, type Position } from '../ais/geodesy.js';
import { SPEED_HISTORY_SECONDS, speedsBefore } from '../ais/passages.js';
import { roundTo } from '../ais/statistics.js';
import { separateStrands } from '../ais/strands.js';
import { MIN_PASSAGES, predictTravelTime, type TravelTimeModel, type Voyage } from '../models/travel-time.js';
import type { Duck } from '../store/lake/duck.js';
import { activeModel } from '../store/postgres/models.js';
import { requireRoute, type StoredRoute } from '../store/postgres/routes.js';
import { loadSettings } from '../store/postgres/settings.js';
import type { Store } from '../store/store.js';
import { readTrack, requireVessel } from '../store/vessels.js';
import type { LakeQueries } from './lake-queries.js';

export interface PredictionRequest extends Voyage {
  route: string;
  /** Seconds since 1970; now if absent. With `position`, the time at which the vessel is there. */
  departureTime?: number;
  mmsi?: string;
  position?: Position;
}

export interface Prediction {
  route: string;
  hours: number;
  lowHours: number;
  highHours: number;
  departureTime: string;
  arrivalTime: string;
  modelVersion: string;
  passages: number;
  formula: string;
  inputs: Required<Voyage>;
}

export async function predict(store: Store, queries: LakeQueries, request: PredictionRequest): Promise<Prediction> {
  const { mmsi, position, departureTime = Math.floor(Date.now() / 1000) } = request;
  const route = await requireRoute(store.db, request.route);
  const model = await activeModel(store.db, 'travel-time', route.name);
  if (!model) {
    throw new NotReadyError(
      `${route.name} has no model yet: it takes a backfill with ${MIN_PASSAGES} of its passages or more.`,
    );
  }
  const seen =
    mmsi === undefined ? {} : await queries.use((duck) => knownAtDeparture(duck, store, mmsi, departureTime));
  const inputs = {
    sog90Knots: request.sog90Knots ?? seen.sog90Knots ?? null,
    // A speed that the caller states is not to be overruled by the vessel's last one.
    departureKnots: request.departureKnots ?? (request.sog90Knots ? null : seen.departureKnots) ?? null,
    lengthM: request.lengthM ?? seen.lengthM ?? null,
    vesselClass: request.vesselClass ?? seen.vesselClass ?? null,
  };
  const artefact = model.artefact as TravelTimeModel;
  const whole = predictTravelTime(artefact, inputs);
  const share = position ? shareLeft(route, position) : 1;
  const [hours, lowHours, highHours] = [whole.hours, whole.lowHours, whole.highHours].map((value) =>
    roundTo(value * share, 4),
  );
  return {
    route: route.name,
    hours,
    lowHours,
    highHours,
    departureTime: isoTime(departureTime),
    arrivalTime: isoTime(Math.round(departureTime + hours * HOUR)),
    modelVersion: model.version,
    passages: artefact.passages,
    formula: whole.formula,
    inputs,
  };
}

async function knownAtDeparture(duck: Duck, store: Store, mmsi: string, departure: number): Promise<Voyage> {
  const { lengthM, vesselClass } = await requireVessel(duck, store, mmsi);
  const track = await readTrack(duck, store, mmsi, {
    start: departure - SPEED_HISTORY_SECONDS - HOUR,
    end: departure + 1e-3,
  });
  if (!track) return { lengthM, vesselClass };
  const { strands } = separateStrands(track, (await loadSettings(store.db)).tracks.maxKnots);
  const latest = strands.reduce((best, strand) =>
    (strand.time.at(-1) ?? 0) > (best.time.at(-1) ?? 0) ? strand : best,
  );
  const { sog90Knots, departureKnots } = speedsBefore(latest, departure);
  const orNull = (knots: number): number | null => (Number.isNaN(knots) ? null : roundTo(knots, 3));
  return { lengthM, vesselClass, sog90Knots: orNull(sog90Knots), departureKnots: orNull(departureKnots) };
}

/** The straight distance that is left to the destination's edge, over that between the two areas' edges. */
function shareLeft(route: StoredRoute, position: Position): number {
  const [from, to] = [new Area(route.from), new Area(route.to)];
  const along = (start: Position, area: Area): [number, number] =>
    area.overlap(start.lat, start.lon, to.centre.lat, to.centre.lon) ?? [1, 0];
  const wholeMetres = metresBetween(from.centre, to.centre) * (along(from.centre, to)[0] - along(from.centre, from)[1]);
  return (metresBetween(position, to.centre) * along(position, to)[0]) / Math.max(1, wholeMetres);
}
