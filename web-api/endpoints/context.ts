/** What a case is judged against: the ships around, and what the model expected. */

import { z } from 'zod';
import { DAY } from '../../ais/calendar.js';
import { spellingsOf } from '../../ais/readings.js';
import { expectedLegs } from '../../queries/expectations.js';
import { type NearbyVessel, selectNearby } from '../../queries/nearby.js';
import { problems } from '../problems.js';
import {
  type Endpoints,
  from,
  instant,
  name,
  pageOf,
  paging,
  periodWithin,
  queryNumber,
  queryPage,
  slicePage,
  to,
  widePaging,
} from '../schemas.js';

const MAX_EXPECTED_DAYS = 31;
const MAX_RADIUS_M = 100_000;

const nearby = z.object({
  mmsi: z.string(),
  name: z.string().nullable(),
  vesselClass: z.string(),
  nearestM: z.number(),
  reports: z.array(z.array(z.number())).describe('Seconds since 1970, longitude and latitude; one a minute at most'),
});

const expected = z.object({
  startTime: instant,
  endTime: instant,
  knots: z.number(),
  lowKnots: z.number().describe('The model puts nine in ten between this and highKnots'),
  highKnots: z.number(),
  course: z.number().nullable().describe('That of the leg before, with the expected turn; null at rest'),
  courseLeeway: z.number().nullable().describe('Degrees to either side'),
});

const tags = ['vessels'];

export const contextEndpoints: Endpoints = async (app, { services }) => {
  app.get(
    '/nearby',
    {
      schema: {
        tags,
        summary: 'The vessels around a position over a day at most, the nearest first, with their reports',
        querystring: z.strictObject({
          lat: queryNumber(z.number().min(-90).max(90)),
          lon: queryNumber(z.number().min(-180).max(180)),
          radiusM: queryNumber(z.number().min(1).max(MAX_RADIUS_M)).default(10_000),
          from,
          to,
          ...paging,
          limit: queryNumber(z.number().int().min(1).max(200)).default(50),
        }),
        response: { 200: pageOf(nearby), ...problems },
      },
    },
    async ({ query }) => {
      const vessels = await selectNearby(services, query, query.radiusM, periodWithin(query, DAY));
      return services.queries.use((duck) => queryPage<NearbyVessel>(duck, vessels, query));
    },
  );

  app.get(
    '/vessels/:mmsi/expected',
    {
      schema: {
        tags,
        summary: 'The speed and course that the behaviour model expected of a vessel, for each ten minutes',
        params: z.object({ mmsi: name.max(64) }),
        querystring: z.strictObject({ from, to, ...widePaging }),
        response: { 200: pageOf(expected), ...problems },
      },
    },
    async ({ params, query }) => {
      const [mmsi] = spellingsOf(params.mmsi);
      const period = periodWithin(query, MAX_EXPECTED_DAYS * DAY);
      return slicePage(await expectedLegs(services, mmsi, period), query);
    },
  );
};
