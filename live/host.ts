import type { Client } from '@temporalio/client';
import type { Logger } from 'pino';
import type { OpenDatabase } from '../store/postgres/database.js';
import type { Store } from '../store/store.js';

export type KafkaLogin = Record<'mechanism' | 'username' | 'password', string> | undefined;
export type WorkflowStarter = { client: Client; taskQueue: string };

/** What a live feed needs of the process that it runs in. */
export interface Host {
  config: { kafkaLogin?: KafkaLogin };
  home: { scratchFolder: string };
  log: Logger;
  store(): Promise<Store & Omit<OpenDatabase, 'close'>>;
  temporal(): Promise<WorkflowStarter>;
  onClose(close: () => Promise<unknown>): void;
}
