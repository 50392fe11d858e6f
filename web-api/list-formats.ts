/** Any list answers as an Arrow stream or CSV when asked to. Its columns come from the route's schema, so every page has the same. */

import type { FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { csvLine } from '../util/csv.js';
import type { Page } from './schemas.js';

const ARROW_STREAM = 'application/vnd.apache.arrow.stream';
const CSV = 'text/csv';

export async function answerAsAsked(request: FastifyRequest, reply: FastifyReply, body: unknown): Promise<unknown> {
  const format = [ARROW_STREAM, CSV].find((type) => request.headers.accept?.includes(type));
  if (!format || reply.statusCode !== 200) return body;
  // The answer to a heavy read comes as bytes, and has its format already.
  if (typeof body !== 'string') return body;
  const response = (request.routeOptions.schema?.response as Record<number, z.ZodObject> | undefined)?.[200];
  if (!response?.shape?.nextCursor) return body;

  const { items, nextCursor } = JSON.parse(body) as Page<Record<string, unknown>>;
  const fields: Record<string, z.ZodType> = response.shape.items.element.shape;
  if (nextCursor) reply.header('wakeline-next-cursor', nextCursor);
  if (format === CSV) {
    const names = Object.keys(fields);
    reply.type(`${CSV}; charset=utf-8`);
    return [names, ...items.map((item) => names.map((name) => item[name]))].map(csvLine).join('');
  }
  // Loaded late, since Arrow is large and seldom asked for.
  const { arrowStreamOf } = await import('./arrow-list.js');
  reply.type(ARROW_STREAM);
  return arrowStreamOf(items, fields);
}
