import { InputError } from '../ais/errors.js';
import { createApi } from '../web-api/app.js';
import { LakeQueries } from '../web-api/lake-queries.js';
import { LOOPBACK } from './embedded/processes.js';
import { TemporalRuns } from './runs.js';
import type { Stack } from './stack.js';

const DEFAULT_PORT = 8340;

/** Serves until the stack closes, and returns the URL. Only the default port gives way when it is taken. */
export async function startApi(stack: Stack, port = stack.config.apiPort): Promise<string> {
  const store = await stack.store();
  const queries = new LakeQueries();
  stack.onClose(() => queries.close());
  const api = await createApi(
    { ...store, queries, mapStyle: stack.config.mapStyle, runs: new TemporalRuns(store.db, await stack.temporal()) },
    stack.log,
  );
  stack.onClose(() => api.close());
  const apiUrl = await api
    .listen({ host: LOOPBACK, port: port ?? DEFAULT_PORT })
    .catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'EADDRINUSE') throw error;
      if (port !== undefined) throw new InputError(`Port ${port} is taken. Choose another, or none to get a free one.`);
      return api.listen({ host: LOOPBACK, port: 0 });
    });
  stack.home.announce({ apiUrl });
  return apiUrl;
}
