import type { Box } from './areas.js';
import type { VesselClass } from './codes.js';

/** The rows to keep. */
export interface Selection {
  bbox?: Box;
  vesselClasses?: VesselClass[];
}

/** In one spelling, since it becomes part of a run's id and of fingerprints. */
export function selectionOf(bbox: Selection['bbox'], classes: Selection['vesselClasses']): Selection | undefined {
  return bbox || classes ? { bbox, vesselClasses: classes && [...new Set(classes)].sort() } : undefined;
}
