import { z } from 'zod';
import { VESSEL_CLASSES } from '../../ais/codes.js';
import { LIMITS } from '../../ais/readings.js';
import { predict, routeWithModel } from '../../queries/travel-times.js';
import { problems } from '../problems.js';
import { type Endpoints, instant, mmsi, name, time } from '../schemas.js';
import { sharedReads } from '../shared-reads.js';

export const predictionRequest = z.strictObject({
  route: name,
  departureTime: time.optional(),
  mmsi: mmsi
    .optional()
    .describe("Takes speeds from this vessel's reports up to departureTime, and its length and class"),
  sog90Knots: z.number().gt(1).max(LIMITS.sog.max).optional().describe('The 90th percentile of its speeds above 1 kn'),
  departureKnots: z.number().min(0).max(LIMITS.sog.max).optional(),
  lengthM: z.number().min(LIMITS.length_m.min).max(LIMITS.length_m.max).optional(),
  vesselClass: z.enum(VESSEL_CLASSES).optional(),
  position: z
    .strictObject({ lat: z.number().min(-90).max(90), lon: z.number().min(-180).max(180) })
    .optional()
    .describe('Where a vessel under way is at departureTime; the answer is then the time that remains'),
});

export type PredictionBody = z.input<typeof predictionRequest>;

const prediction = z.object({
  route: z.string(),
  hours: z.number(),
  lowHours: z.number().describe('One passage in ten is quicker'),
  highHours: z.number().describe('One passage in ten is slower'),
  departureTime: instant,
  arrivalTime: instant,
  modelVersion: z.string(),
  passages: z.number().int().describe('How many the model was trained on'),
  formula: z.string().describe('The best of its linear models whose inputs were known'),
  inputs: z.record(z.string(), z.union([z.number(), z.string(), z.null()])),
});

export const predictionEndpoints: Endpoints = async (app, { services }) => {
  const find = sharedReads((route) => routeWithModel(services, route));

  app.post(
    '/predictions/travel-time',
    {
      schema: {
        tags: ['travel time'],
        summary: 'Predict a passage, with an 80% interval',
        body: predictionRequest.meta({
          'x-examples': { ferry: { value: { route: 'st-george-to-whitehall', sog90Knots: 15 } } },
        }),
        response: { 200: prediction, ...problems },
      },
    },
    ({ body }) => predict(services, services.queries, body, find(body.route)),
  );
};
