import type { FastifyReply, FastifyRequest } from 'fastify';
import { sendProblem } from './problems.js';

const LOCAL_HOST = /^(localhost|127\.\d+\.\d+\.\d+|\[::1\])(:\d+)?$/i;

/**
 * Any web page can make a browser call 127.0.0.1, directly or through a name that it rebinds there.
 * The first shows in Origin, the second in Host.
 */
export async function refuseForeignPages(
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<FastifyReply | undefined> {
  const { host = '', origin } = request.headers;
  if (!LOCAL_HOST.test(host)) return sendProblem(reply, 403, 'This server answers only as localhost or 127.0.0.1.');
  if (origin !== undefined && origin !== `http://${host}`)
    return sendProblem(reply, 403, 'Pages of other sites may not call this server.');
  return undefined;
}
