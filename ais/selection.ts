import type { Box } from './areas.js';
import type { VesselClass } from './codes.js';

/** Which rows of a file a user wants loaded. */
export interface Selection {
  bbox?: Box;
  vesselClasses?: VesselClass[];
}

/** In a canonical form, since it becomes part of a run's id and of fingerprints. */
export function selectionOf(bbox: Selection['bbox'], classes: Selection['vesselClasses']): Selection | undefined {
  if (!bbox && !classes) return undefined;
  return { bbox, vesselClasses: classes && [...new Set(classes)].sort() };
}
