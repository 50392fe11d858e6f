/** psql takes a connection's parameters from the address, else from the environment, else from files in ~/.postgresql. */

import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../../util/errors.js';
import { CONNECT_MS, PostgresClient, splitAddress } from './client.js';

const TLS_VERSIONS = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'];

/** libpq's parameters that bear on security. One with `values` may have only those: any other would be ignored. */
const PARAMETERS: Record<string, { variable: string; values?: string[] }> = {
  sslmode: {
    variable: 'PGSSLMODE',
    values: ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full', 'no-verify'],
  },
  requiressl: { variable: 'PGREQUIRESSL', values: ['0', '1'] },
  sslrootcert: { variable: 'PGSSLROOTCERT' },
  sslcrl: { variable: 'PGSSLCRL' },
  sslcrldir: { variable: 'PGSSLCRLDIR' },
  sslcert: { variable: 'PGSSLCERT' },
  sslkey: { variable: 'PGSSLKEY' },
  sslcertmode: { variable: 'PGSSLCERTMODE', values: ['disable', 'allow'] },
  sslsni: { variable: 'PGSSLSNI', values: ['1'] },
  ssl_min_protocol_version: { variable: 'PGSSLMINPROTOCOLVERSION', values: TLS_VERSIONS },
  ssl_max_protocol_version: { variable: 'PGSSLMAXPROTOCOLVERSION', values: TLS_VERSIONS },
  channel_binding: { variable: 'PGCHANNELBINDING', values: ['disable', 'prefer', 'require'] },
  require_auth: { variable: 'PGREQUIREAUTH' },
  gssencmode: { variable: 'PGGSSENCMODE', values: ['disable', 'prefer'] },
  requirepeer: { variable: 'PGREQUIREPEER', values: [] },
  hostaddr: { variable: 'PGHOSTADDR', values: [] },
  // A service file may set any of the others.
  service: { variable: 'PGSERVICE', values: [] },
};

/** The driver's own parameter `ssl`, as an `sslmode`. Any other value checks everything. */
const DRIVER_MODES: Record<string, string> = { 0: 'disable', false: 'disable', 'no-verify': 'no-verify' };

/** The address with all that psql would add to it, and with `sslmode` settled: TLS is either used or not. */
export async function asPsqlWould(address: string, env = process.env): Promise<string> {
  const { base, parameters } = splitAddress(address);
  const ssl = parameters.get('ssl');
  if (ssl && !parameters.has('sslmode')) parameters.set('sslmode', DRIVER_MODES[ssl] ?? 'verify-full');
  parameters.delete('ssl');
  addEnvironment(parameters, env);

  let mode = parameters.get('sslmode') || (parameters.get('requiressl') === '1' ? 'require' : 'prefer');
  addUsualFiles(parameters, mode, join(env.HOME ?? homedir(), '.postgresql'));
  const root = parameters.get('sslrootcert');
  if (root === 'system' || mode === 'no-verify') parameters.delete('sslrootcert');
  if (mode === 'no-verify') mode = 'require';
  // Anybody can get a certificate from a public authority, so only the name in it tells anything.
  else if (root === 'system' || (mode === 'verify-ca' && !root)) mode = 'verify-full';

  const withMode = (sslmode: string): string => {
    parameters.set('sslmode', sslmode);
    return `${base}?${parameters}`;
  };
  if (mode !== 'prefer' && mode !== 'allow') return withMode(mode);
  return withMode((await refusesTls(withMode('require'))) ? 'disable' : 'require');
}

function addEnvironment(parameters: URLSearchParams, env: NodeJS.ProcessEnv): void {
  for (const [name, { variable, values }] of Object.entries(PARAMETERS)) {
    // Of a parameter that is given twice, the last counts.
    const own = parameters.getAll(name).at(-1);
    const value = own || env[variable];
    parameters.delete(name);
    if (!value) continue;
    parameters.set(name, value);
    if (!values || values.includes(value)) continue;
    const setting = own ? `${name}=${value} in DATABASE_URL` : `${variable}=${value}`;
    const wayOut = values.length > 0 ? `Use one of ${values.join(', ')}` : 'Take it away';
    throw new InputError(`Wakeline cannot honour ${setting}, and will not connect without it. ${wayOut}.`);
  }
}

function addUsualFiles(parameters: URLSearchParams, mode: string, folder: string): void {
  const add = (name: string, file: string): void => {
    if (!parameters.has(name) && existsSync(join(folder, file))) parameters.set(name, join(folder, file));
  };
  // Where TLS is only preferred, psql answers a certificate that fails the check by going on without TLS, which is worse.
  if (mode === 'require' || mode.startsWith('verify-')) add('sslrootcert', 'root.crt');
  const hasOwnRoot = (parameters.get('sslrootcert') ?? 'system') !== 'system';
  if (hasOwnRoot && !parameters.has('sslcrldir')) add('sslcrl', 'root.crl');
  add('sslcert', 'postgresql.crt');
  if (parameters.has('sslcert')) add('sslkey', 'postgresql.key');
  if (parameters.get('sslcertmode') === 'disable') for (const name of ['sslcert', 'sslkey']) parameters.delete(name);
}

/** Any other fault shows when the address is used. */
async function refusesTls(connectionString: string): Promise<boolean> {
  try {
    const client = new PostgresClient({ connectionString, connectionTimeoutMillis: CONNECT_MS });
    await client.connect().finally(() => client.end());
    return false;
  } catch (error) {
    // pg_hba.conf may let this role in only without TLS.
    return /does not support SSL|pg_hba/.test((error as Error).message);
  }
}
