/** Turns libpq's TLS parameters into Node's. The driver knows only some, and reads `sslmode` more strictly than psql does. */

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { ConnectionOptions, SecureVersion } from 'node:tls';
import { InputError, messageOf } from '../../util/errors.js';

export const TLS_PARAMETERS = [
  'sslmode',
  'sslrootcert',
  'sslcrl',
  'sslcrldir',
  'sslcert',
  'sslkey',
  'sslpassword',
  'ssl_min_protocol_version',
  'ssl_max_protocol_version',
] as const;

type TlsParameter = (typeof TLS_PARAMETERS)[number];

/** As `openssl rehash` names the revocation lists in a folder. */
const HASHED_LIST = /\.r\d+$/;
const REVOCATION_LIST = /-----BEGIN X509 CRL-----[^-]+-----END X509 CRL-----/g;

/** False for a connection without TLS. */
export function tlsOptions(parameters: URLSearchParams): ConnectionOptions | false {
  const given = (name: TlsParameter): string | undefined => parameters.get(name) || undefined;
  const textOf = (name: TlsParameter): string | undefined => {
    const path = given(name);
    return path && readNamed(name, () => readFileSync(path, 'utf8'));
  };
  const mode = given('sslmode') ?? 'disable';
  if (mode === 'disable') return false;

  const options: ConnectionOptions = {
    ca: textOf('sslrootcert'),
    cert: textOf('sslcert'),
    key: textOf('sslkey'),
    passphrase: given('sslpassword'),
    minVersion: given('ssl_min_protocol_version') as SecureVersion | undefined,
    maxVersion: given('ssl_max_protocol_version') as SecureVersion | undefined,
  };
  // With a root certificate, even `require` checks who signed the server's.
  options.rejectUnauthorized = mode !== 'require' || options.ca !== undefined;
  if (mode !== 'verify-full') options.checkServerIdentity = () => undefined;
  if (options.rejectUnauthorized) options.crl = revocationLists(textOf('sslcrl'), given('sslcrldir'));
  return options;
}

/** One by one, since Node reads only the first list in a text. */
function revocationLists(file: string | undefined, folder: string | undefined): string[] | undefined {
  if (file === undefined && folder === undefined) return undefined;
  const texts = folder === undefined ? [] : readNamed('sslcrldir', () => hashedListsIn(folder));
  const lists = [file, ...texts].join('\n').match(REVOCATION_LIST);
  if (lists) return lists;
  throw new InputError('There is no revocation list in PEM form in sslcrl, sslcrldir or ~/.postgresql/root.crl');
}

const hashedListsIn = (folder: string): string[] =>
  readdirSync(folder)
    .filter((name) => HASHED_LIST.test(name))
    .map((name) => readFileSync(join(folder, name), 'utf8'));

function readNamed<Content>(name: TlsParameter, read: () => Content): Content {
  try {
    return read();
  } catch (error) {
    throw new InputError(`${name} cannot be read (${messageOf(error)})`);
  }
}
