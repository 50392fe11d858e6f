/** The driver reads `sslmode` more strictly than psql does, and never tries TLS unasked. */

import pg from 'pg';

const CONNECT_MS = 15_000;

/** The same address, such that the driver connects wherever psql would. */
export async function asPsqlWould(address: string, env = process.env): Promise<string> {
  const [base, query] = address.split(/\?(.*)/s);
  const given = new URLSearchParams(query);
  const mode = given.get('sslmode') ?? env.PGSSLMODE ?? 'prefer';
  // These are the driver's own words.
  if (mode === 'no-verify' || (given.has('ssl') && !given.has('sslmode'))) return address;

  const root = given.get('sslrootcert') ?? env.PGSSLROOTCERT;
  const withMode = (sslmode: string): string => {
    const changed = new URLSearchParams(given);
    for (const [name, value] of Object.entries({
      sslmode,
      sslrootcert: root === 'system' ? undefined : root,
      uselibpqcompat: 'true',
    }))
      if (value) changed.set(name, value);
      else changed.delete(name);
    return `${base}?${changed}`;
  };
  if (root === 'system' || (mode === 'verify-ca' && !root)) return withMode('verify-full');
  if (mode !== 'prefer' && mode !== 'allow') return withMode(mode);

  const client = new pg.Client({ connectionString: withMode('require'), connectionTimeoutMillis: CONNECT_MS }).on(
    'error',
    () => {},
  );
  const fault = await client.connect().then(
    () => client.end(),
    (error: Error) => error,
  );
  // pg_hba.conf may let this role in only without TLS.
  return withMode(/does not support SSL|pg_hba/.test(fault?.message ?? '') ? 'disable' : 'require');
}
