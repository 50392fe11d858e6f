/**
 * Requests that come together share one query. Each gets the answer to a query that began after it came, so unlike
 * with a cache, a change shows at once.
 */
export function sharedReads<Value>(read: (key: string) => Promise<Value>): (key?: string) => Promise<Value> {
  const running = new Map<string, Promise<Value>>();
  const waiting = new Map<string, Promise<Value>>();
  const begin = (key: string): Promise<Value> => {
    waiting.delete(key);
    const reading = read(key).finally(() => {
      if (!waiting.has(key)) running.delete(key);
    });
    running.set(key, reading);
    return reading;
  };
  return (key = '') => {
    const earlier = running.get(key);
    if (!earlier) return begin(key);
    const next = waiting.get(key) ?? earlier.catch(() => {}).then(() => begin(key));
    waiting.set(key, next);
    return next;
  };
}
