import { z } from 'zod';
import { isoTime } from '../../ais/calendar.js';
import { type Anomaly, listAnomalies } from '../../store/postgres/anomalies.js';
import { problems } from '../problems.js';
import {
  box,
  instant,
  mmsi,
  name,
  pageOf,
  paging,
  queryNumber,
  type Routes,
  readCursor,
  time,
  toPage,
} from '../schemas.js';
import { scorePositions } from '../track-scores.js';

const episode = z.object({
  kind: z.string(),
  mmsi: z.string().nullable(),
  startTime: instant,
  endTime: instant,
  lat: z.number(),
  lon: z.number(),
  score: z.number().describe('Higher is stranger'),
  reason: z.string(),
});

const anomaly = episode
  .extend({ id: z.string(), otherMmsi: z.string().nullable(), modelVersion: z.string().nullable() })
  .meta({ id: 'Anomaly' });

export const presentAnomaly = ({ partition: _, ...found }: Anomaly): z.infer<typeof anomaly> => ({
  ...found,
  startTime: isoTime(found.startTime),
  endTime: isoTime(found.endTime),
});

const MAX_POSITIONS = 50_000;
const tags = ['anomalies'];
const date = time.transform((seconds) => new Date(seconds * 1000));

export const anomalyRoutes: Routes = async (app, { services: { db } }) => {
  app.get(
    '/anomalies',
    {
      schema: {
        tags,
        summary: 'List anomalies, strangest first',
        querystring: z.strictObject({
          from: date.optional(),
          to: date.optional(),
          mmsi: name.max(64).optional(),
          kind: name.optional(),
          bbox: box.optional(),
          minScore: queryNumber(z.number()).optional(),
          ...paging,
        }),
        response: { 200: pageOf(anomaly), ...problems },
      },
    },
    async ({ query: { limit, cursor, ...filter } }) => {
      const after = readCursor(cursor, z.object({ score: z.number(), id: name }));
      const found = await listAnomalies(db, { ...filter, after }, limit + 1);
      return toPage(found.map(presentAnomaly), limit, ({ score, id }) => ({ score, id }));
    },
  );

  app.post(
    '/anomalies/score',
    {
      schema: {
        tags,
        summary: 'Score tracks with the active autoencoder; nothing is stored',
        body: z.strictObject({
          positions: z
            .array(
              z.object({
                mmsi,
                time,
                lat: z.number(),
                lon: z.number(),
                sog: z.number().nullish(),
                cog: z.number().nullish(),
              }),
            )
            .min(1)
            .max(MAX_POSITIONS),
        }),
        response: {
          200: z.object({
            modelVersion: z.string(),
            threshold: z.number(),
            maxScore: z.number(),
            droppedPositions: z.number().int().describe('Duplicates, and positions that are not available'),
            windows: z.array(z.object({ mmsi: z.string(), startTime: instant, endTime: instant, score: z.number() })),
            anomalies: z.array(episode),
          }),
          ...problems,
        },
      },
    },
    ({ body }) => scorePositions(db, body.positions),
  );
};
