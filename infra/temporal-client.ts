import { Client, Connection } from '@temporalio/client';
import type { DataConverter } from '@temporalio/common';
import { bypassesProxy } from '../activities/download/proxy-choice.js';
import { packageFile } from '../reference/package-files.js';
import { InputError, messageOf } from '../util/errors.js';
import { MONTH, STAGE } from '../workflows/contract.js';
import type { TemporalLogin } from './config.js';
import type { Sealer } from './embedded/sealing.js';
import type { TemporalAddress } from './embedded/temporal.js';

export interface Temporal extends TemporalAddress {
  client: Client;
  namespace: string;
  /** The workflow queue; the others are named after it. */
  taskQueue: string;
}

const INDEXED_AS_KEYWORD = 2;
/** The development server keeps a finished run for a day, which is too short to look into a weekend's failure. */
const EMBEDDED_RETENTION_DAYS = 7;

/** A user's own Temporal gets everything as it is, so that its UI can show it. */
export const dataConverterFor = (sealer?: Sealer): DataConverter =>
  sealer ? { payloadCodecs: [sealer], failureConverterPath: packageFile('dist/workflows/failure-converter.js') } : {};

export async function connectTemporal(
  { address, sealer }: TemporalAddress,
  namespace: string,
  login: TemporalLogin = {},
): Promise<Client> {
  // gRPC would take even loopback to the proxy in http_proxy.
  const [host, port = ''] = address.split(/:(\d+)$/);
  const mayUseProxy = bypassesProxy(host, port) ? 0 : 1;
  const isEmbedded = sealer !== undefined;
  const connection = await Connection.connect({
    address,
    ...login,
    connectTimeout: '10s',
    channelArgs: { 'grpc.max_reconnect_backoff_ms': 5000, 'grpc.enable_http_proxy': mayUseProxy },
  }).catch((error: unknown) => {
    throw new InputError(
      `Cannot reach Temporal at ${address} (${messageOf(error)}). Check TEMPORAL_ADDRESS, and any TEMPORAL_API_KEY and TEMPORAL_TLS settings.`,
    );
  });
  try {
    await registerSearchAttributes(connection, namespace, isEmbedded).catch(() =>
      // Temporal Cloud has no operator service, but a query tells whether they were added by hand.
      connection.workflowService.countWorkflowExecutions({
        namespace,
        query: `${MONTH.name} = '' AND ${STAGE.name} = ''`,
      }),
    );
  } catch (error) {
    await connection.close();
    throw new InputError(
      `Cannot prepare the Temporal namespace "${namespace}" (${messageOf(error)}). It must exist (TEMPORAL_NAMESPACE), ` +
        `with the Keyword search attributes ${MONTH.name} and ${STAGE.name}.`,
    );
  }
  return new Client({ connection, namespace, dataConverter: dataConverterFor(sealer) });
}

async function registerSearchAttributes(
  { operatorService, workflowService }: Connection,
  namespace: string,
  isEmbedded: boolean,
): Promise<void> {
  const missing = async (): Promise<string[]> => {
    const { customAttributes } = await operatorService.listSearchAttributes({ namespace });
    return [MONTH.name, STAGE.name].filter((name) => !(name in customAttributes));
  };
  const names = await missing();
  if (names.length === 0) return;
  if (isEmbedded) {
    // The type asks for a Long, but protobuf takes a number.
    const workflowExecutionRetentionTtl = { seconds: (EMBEDDED_RETENTION_DAYS * 86_400) as never };
    await workflowService.updateNamespace({ namespace, config: { workflowExecutionRetentionTtl } }).catch(() => {});
  }
  const searchAttributes = Object.fromEntries(names.map((name) => [name, INDEXED_AS_KEYWORD]));
  await operatorService.addSearchAttributes({ namespace, searchAttributes }).catch(async (error: unknown) => {
    // Another command may have been quicker.
    if ((await missing()).length > 0) throw error;
  });
}
