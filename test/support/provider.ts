import { createServer } from 'node:http';
import { afterAll } from 'vitest';

const servers = [];
afterAll(() => {
  for (const server of servers) server.close().closeAllConnections();
});

/** Serves `files` by path, with ranges. `faults` lists, by path, how the next requests for it go wrong. */
export async function serveFiles(files, faults = {}) {
  const requests = [];
  const server = createServer(({ url, headers }, response) => {
    const file = files[url];
    const isProbe = headers.range === 'bytes=0-0';
    const fault = isProbe || !file ? undefined : faults[url]?.shift();
    requests.push({ url, range: headers.range, at: Date.now(), isProbe });
    if (!file) return response.writeHead(404).end('<html>Not Found</html>');
    if (typeof fault === 'number') return response.writeHead(fault, { 'retry-after': '1' }).end();
    if (fault === 'page') return response.end('<!DOCTYPE html><p>Down for maintenance');
    if (fault === 'short') return response.end(file.subarray(0, file.length >> 1));

    const etag = `"${file.length}"`;
    const [, first, last] =
      ((headers['if-range'] ?? etag) === etag && /bytes=(\d+)-(\d*)/.exec(headers.range ?? '')) || [];
    const body = file.subarray(Number(first ?? 0), last ? Number(last) + 1 : undefined);
    const range = first && { 'content-range': `bytes ${first}-${Number(first) + body.length - 1}/${file.length}` };
    response.writeHead(first ? 206 : 200, { etag, 'content-length': body.length, ...range });
    if (fault !== 'drop') return response.end(body);
    response.write(body.subarray(0, body.length >> 1), () => setTimeout(() => response.destroy(), 300));
  });
  servers.push(server);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}
