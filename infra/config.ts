/** Everything that is read from the environment. docs/operating.md lists it. */

import { existsSync, readFileSync } from 'node:fs';
import { availableParallelism, homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { z } from 'zod';
import { DEFAULT_SHARE_ROWS } from '../activities/engine/shares.js';
import type { Backend } from '../models/tensorflow.js';
import { type Addresses, addressesOf } from '../sources/providers.js';
import { InputError } from '../util/errors.js';

const whole = (min: number, max: number) => z.coerce.number().int().min(min).max(max);

const addressSetting = z
  .string()
  .regex(/^(https?:\/\/[^\s@]+\s*)+$/, 'must be http(s) URLs, without a user name')
  .optional();

const fileSetting = z
  .string()
  .refine(existsSync, 'there is no such file')
  .transform((path) => readFileSync(path))
  .optional();

const environment = z.object({
  WAKELINE_HOME: z.string().optional(),
  WAKELINE_LAKE: z
    .string()
    .regex(/^(s3:\/\/[^/]|(?!\w+:\/\/))/, 'must be a folder, or s3://BUCKET/PREFIX')
    .optional(),
  WAKELINE_CACHE_MB: whole(1, 1e9).default(10_000),
  DATABASE_URL: z
    .string()
    .regex(/^postgres(ql)?:\/\//, 'must start with postgres://')
    .optional(),
  TEMPORAL_ADDRESS: z.string().optional(),
  TEMPORAL_NAMESPACE: z.string().default('default'),
  TEMPORAL_UI_URL: z.url().optional(),
  TEMPORAL_API_KEY: z.string().optional(),
  TEMPORAL_TLS: z.stringbool().optional(),
  TEMPORAL_TLS_SERVER_CA_CERT_PATH: fileSetting,
  TEMPORAL_TLS_CLIENT_CERT_PATH: fileSetting,
  TEMPORAL_TLS_CLIENT_KEY_PATH: fileSetting,
  WAKELINE_TEMPORAL_CLI: z.string().optional(),
  WAKELINE_HOST: z.string().optional(),
  WAKELINE_REQUIRE_TOKEN: z.stringbool().default(false),
  WAKELINE_RATE_LIMIT: whole(1, 1e9).optional(),
  WAKELINE_QUERY_SECONDS: z.coerce.number().min(0.001).max(1800).default(30),
  WAKELINE_UPLOAD_MB: whole(1, 1e6).default(500),
  WAKELINE_PORT: whole(0, 65_535).optional(),
  WAKELINE_MAP_STYLE: z.url({ protocol: /^https?$/ }).optional(),
  WAKELINE_JOBS: whole(1, 256).default(Math.min(4, Math.max(2, availableParallelism() >> 1))),
  WAKELINE_JOB_MEMORY_MB: whole(256, 1_000_000).default(800),
  WAKELINE_SHARE_ROWS: whole(1000, 20_000_000).default(DEFAULT_SHARE_ROWS),
  WAKELINE_DOWNLOADS: whole(1, 32).default(3),
  WAKELINE_NOAA_URL: addressSetting,
  WAKELINE_DMA_URL: addressSetting,
  WAKELINE_TF_BACKEND: z.enum(['tensorflow', 'wasm']).optional(),
  WAKELINE_KAFKA_USERNAME: z.string().optional(),
  WAKELINE_KAFKA_PASSWORD: z.string().default(''),
  WAKELINE_KAFKA_MECHANISM: z.enum(['plain', 'scram-sha-256', 'scram-sha-512']).default('plain'),
  WAKELINE_MQTT_USERNAME: z.string().optional(),
  WAKELINE_MQTT_PASSWORD: z.string().default(''),
  WAKELINE_API_KEY: z.string().optional(),
  WAKELINE_LOG: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('warn'),
  XDG_CACHE_HOME: z.string().default(join(homedir(), '.cache')),
});

export interface TemporalLogin {
  apiKey?: string;
  tls?: false | { serverRootCACertificate?: Buffer; clientCertPair?: { crt: Buffer; key: Buffer } };
}

/** A key or a certificate turns TLS on. */
function temporalLogin(env: z.output<typeof environment>): TemporalLogin {
  const { TEMPORAL_API_KEY: apiKey, TEMPORAL_TLS_CLIENT_CERT_PATH: crt, TEMPORAL_TLS_CLIENT_KEY_PATH: key } = env;
  const serverRootCACertificate = env.TEMPORAL_TLS_SERVER_CA_CERT_PATH;
  if (!env.TEMPORAL_ADDRESS) return {};
  if (!crt !== !key)
    throw new InputError('Set both TEMPORAL_TLS_CLIENT_CERT_PATH and TEMPORAL_TLS_CLIENT_KEY_PATH, or neither.');
  const usesTls = env.TEMPORAL_TLS ?? Boolean(apiKey || crt || serverRootCACertificate);
  return { apiKey, tls: usesTls && { serverRootCACertificate, clientCertPair: crt && key && { crt, key } } };
}

export interface Config {
  home: string;
  /** A folder, or an s3:// address. */
  lake: string;
  lakeCacheMb: number;
  /** For downloaded programs, shared by all homes. */
  cache: string;
  databaseUrl?: string;
  temporal: { address?: string; namespace: string; uiUrl?: string; cli?: string; login: TemporalLogin };
  apiHost?: string;
  /** The owner is known only by the home's token, as on a system whose kernel does not tell. */
  requireToken: boolean;
  requestsAMinute?: number;
  querySeconds: number;
  uploadMb: number;
  apiPort?: number;
  mapStyle?: string;
  addresses: Addresses;
  downloads: number;
  jobs: number;
  jobMemoryMb: number;
  shareRows: number;
  tensorflowBackend?: Backend;
  kafkaLogin?: { mechanism: string; username: string; password: string };
  mqttLogin?: { username: string; password: string };
  /** For commands that call an API. */
  apiKey?: string;
  logLevel: string;
}

/** Kubernetes tells every pod where a Service named wakeline is, in a variable of the same name as ours. */
const isServiceLink = (name: string, value: string): boolean =>
  name === 'WAKELINE_PORT' && /^(tcp|udp|sctp):\/\//.test(value);

export function loadConfig(defaultHome = '.wakeline', variables: NodeJS.ProcessEnv = process.env): Config {
  const { data: env, error } = environment.safeParse(
    Object.fromEntries(Object.entries(variables).filter(([name, value]) => value && !isServiceLink(name, value))),
  );
  if (!env) throw new InputError(error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`).join('\n'));
  const home = resolve(env.WAKELINE_HOME ?? defaultHome);
  return {
    home,
    lake: env.WAKELINE_LAKE?.startsWith('s3://') ? env.WAKELINE_LAKE : resolve(env.WAKELINE_LAKE ?? join(home, 'lake')),
    lakeCacheMb: env.WAKELINE_CACHE_MB,
    cache: join(env.XDG_CACHE_HOME, 'wakeline'),
    databaseUrl: env.DATABASE_URL,
    temporal: {
      address: env.TEMPORAL_ADDRESS,
      namespace: env.TEMPORAL_NAMESPACE,
      uiUrl: env.TEMPORAL_UI_URL,
      cli: env.WAKELINE_TEMPORAL_CLI,
      login: temporalLogin(env),
    },
    apiHost: env.WAKELINE_HOST,
    requireToken: env.WAKELINE_REQUIRE_TOKEN,
    requestsAMinute: env.WAKELINE_RATE_LIMIT,
    querySeconds: env.WAKELINE_QUERY_SECONDS,
    uploadMb: env.WAKELINE_UPLOAD_MB,
    apiPort: env.WAKELINE_PORT,
    mapStyle: env.WAKELINE_MAP_STYLE,
    addresses: { noaa: addressesOf('noaa', env.WAKELINE_NOAA_URL), dma: addressesOf('dma', env.WAKELINE_DMA_URL) },
    downloads: env.WAKELINE_DOWNLOADS,
    jobs: env.WAKELINE_JOBS,
    jobMemoryMb: env.WAKELINE_JOB_MEMORY_MB,
    shareRows: env.WAKELINE_SHARE_ROWS,
    tensorflowBackend: env.WAKELINE_TF_BACKEND,
    kafkaLogin: env.WAKELINE_KAFKA_USERNAME
      ? {
          mechanism: env.WAKELINE_KAFKA_MECHANISM,
          username: env.WAKELINE_KAFKA_USERNAME,
          password: env.WAKELINE_KAFKA_PASSWORD,
        }
      : undefined,
    mqttLogin: env.WAKELINE_MQTT_USERNAME
      ? { username: env.WAKELINE_MQTT_USERNAME, password: env.WAKELINE_MQTT_PASSWORD }
      : undefined,
    apiKey: env.WAKELINE_API_KEY,
    logLevel: env.WAKELINE_LOG,
  };
}
