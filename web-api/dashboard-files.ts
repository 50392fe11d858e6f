import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';
import { packageFile } from '../reference/package-files.js';

/** The page may call only this server, unless the operator chose a base map, whose tiles may be anywhere. */
export async function serveDashboard(app: FastifyInstance, { mapStyle }: { mapStyle?: string }): Promise<void> {
  const hosts = mapStyle ? '*' : "'self'";
  const policy = `default-src 'self'; style-src 'self' 'unsafe-inline'; img-src ${hosts} data: blob:; connect-src ${hosts}; frame-ancestors 'none'`;
  app.addHook('onRequest', async (_request, reply) => void reply.header('content-security-policy', policy));
  await app.register(fastifyStatic, { root: packageFile('dist/dashboard'), wildcard: false });
}
