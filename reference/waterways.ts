/** Canals, and straits too narrow for the coastlines to show. scripts/make-seaways.mjs follows the water between their points. */

import type { Waterway } from '../ais/seaways.js';

/** The points are latitude and longitude. Delays are rough: the queue, the locks and the speed limit together. */
// biome-ignore format: a table
export const WATERWAYS: (Waterway & { points: number[][] })[] = [
  { name: 'Suez Canal', delayHours: 14, points: [[31.4, 32.38], [31.1, 32.31], [30.6, 32.32], [30.35, 32.38], [30.2, 32.57], [29.88, 32.55]] },
  { name: 'Panama Canal', delayHours: 24, maxLengthM: 370, points: [[9.42, -79.92], [9.26, -79.92], [9.11, -79.7], [9.0, -79.59], [8.87, -79.51]] },
  { name: 'Kiel Canal', delayHours: 4, maxLengthM: 235, points: [[53.87, 9.1], [53.98, 9.27], [54.14, 9.35], [54.29, 9.67], [54.36, 9.82], [54.37, 10.14], [54.46, 10.25]] },
  { name: 'Cape Cod Canal', delayHours: 0.5, maxLengthM: 200, points: [[41.62, -70.71], [41.74, -70.62], [41.77, -70.54], [41.8, -70.46]] },
  { name: 'Chesapeake and Delaware Canal', delayHours: 1, maxLengthM: 270, points: [[39.3, -76.25], [39.45, -76.0], [39.53, -75.8], [39.56, -75.56], [39.3, -75.37]] },
  { name: 'East River', delayHours: 1, maxLengthM: 200, points: [[40.71, -73.98], [40.78, -73.93], [40.8, -73.79], [40.92, -73.68]] },
  { name: 'Bosporus', delayHours: 6, points: [[40.96, 28.98], [41.1, 29.06], [41.26, 29.15]] },
  { name: 'Dardanelles', delayHours: 2, points: [[40.0, 26.12], [40.15, 26.39], [40.45, 26.8]] },
  { name: 'Kerch Strait', delayHours: 2, points: [[45.08, 36.53], [45.35, 36.66], [45.5, 36.7]] },
  { name: 'Kanmon Strait', delayHours: 0, points: [[34.0, 130.85], [33.92, 130.93], [33.96, 130.97], [33.93, 131.1]] },
  { name: 'St. Lawrence Seaway', delayHours: 14, maxLengthM: 226, points: [[47.4, -70.2], [46.8, -71.2], [46.33, -72.53], [45.5, -73.53], [45.27, -74.2], [45.0, -74.75], [44.58, -75.67], [44.0, -76.5]] },
  { name: 'Welland Canal', delayHours: 9, maxLengthM: 226, points: [[43.28, -79.22], [43.05, -79.21], [42.83, -79.25]] },
  { name: 'Detroit and St. Clair rivers', delayHours: 2, points: [[41.95, -83.13], [42.33, -83.02], [42.5, -82.7], [42.62, -82.51], [43.08, -82.4]] },
  { name: 'St. Marys River', delayHours: 3, points: [[45.93, -83.88], [46.3, -84.2], [46.5, -84.35], [46.55, -84.7]] },
];
