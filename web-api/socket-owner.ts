/** Asks Linux which user holds the other end of a loopback connection. */

import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { isIPv4, type Socket } from 'node:net';
import { endianness } from 'node:os';
import { sharedReads } from './shared-reads.js';

const IPV4_TABLE = '/proc/net/tcp';
const IPV6_TABLE = '/proc/net/tcp6';
/** Columns after the two addresses. */
const UID_COLUMN = 4;
const INODE_COLUMN = 6;
/** A table is read in parts, and can skip a row while other sockets come and go. */
const TRIES = 3;

const IPV6_LOOPBACK = Buffer.from(`${'00'.repeat(15)}01`, 'hex');
const IPV4_IN_IPV6 = Buffer.from(`${'00'.repeat(10)}ffff`, 'hex');

export const kernelTellsOwners = (): boolean => existsSync(IPV4_TABLE);

const readTable = sharedReads((path) => readFile(path, 'latin1').catch(() => ''));

/** As the tables write it: 32-bit words in the machine's byte order. */
function endpoint(address: Buffer, port = 0): string {
  const words = endianness() === 'LE' ? Buffer.from(address).swap32() : address;
  return `${words.toString('hex')}:${port.toString(16).padStart(4, '0')}`.toUpperCase();
}

/** Where the caller's socket may be listed, and how its row starts. Java, for one, calls IPv4 addresses from IPv6 sockets. */
function rowsToLookFor(socket: Socket): { table: string; addresses: string }[] {
  const { remoteAddress = '', remotePort, localAddress = '', localPort } = socket;
  const row = (table: string, caller: Buffer, server: Buffer) => ({
    table,
    addresses: ` ${endpoint(caller, remotePort)} ${endpoint(server, localPort)} `,
  });
  if (remoteAddress === '::1' && localAddress === '::1') return [row(IPV6_TABLE, IPV6_LOOPBACK, IPV6_LOOPBACK)];
  if (!isIPv4(remoteAddress) || !isIPv4(localAddress)) return [];
  const caller = Buffer.from(remoteAddress.split('.').map(Number));
  const server = Buffer.from(localAddress.split('.').map(Number));
  return [
    row(IPV4_TABLE, caller, server),
    row(IPV6_TABLE, Buffer.concat([IPV4_IN_IPV6, caller]), Buffer.concat([IPV4_IN_IPV6, server])),
  ];
}

/** Undefined if the kernel does not list the connection, or the caller has closed it. */
export async function uidOfCaller(socket: Socket): Promise<number | undefined> {
  const wanted = rowsToLookFor(socket);
  for (let tries = 0; tries < TRIES; tries++) {
    for (const { table, addresses } of wanted) {
      const [, after] = (await readTable(table)).split(addresses, 2);
      if (after === undefined) continue;
      const columns = after.split(/\s+/, INODE_COLUMN + 1);
      // A closed socket has no inode, and is listed as root's, whoever opened it.
      if (columns[INODE_COLUMN] === '0') continue;
      // Once ours has ended, the row may be that of a later connection from the same port.
      return socket.destroyed ? undefined : Number(columns[UID_COLUMN]);
    }
  }
  return undefined;
}
