import { execFileSync } from 'node:child_process';
import { chownSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { freePort } from '../../infra/embedded/processes.js';
import { asPsqlWould } from '../../store/postgres/address.js';
import { openDatabase } from '../../store/postgres/database.js';
import { dumpTables, inSnapshot, loadTables } from '../../store/postgres/dump.js';
import { eventually } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { usePipelines } from '../support/pipeline.js';
import { lacksProgram, startServer } from '../support/servers.js';

const newPipeline = usePipelines();

async function answerAt(url, query, limitSeconds) {
  const { db, close } = await openDatabase(await asPsqlWould(url, {}), limitSeconds);
  return Object.values((await db.execute(query).finally(close)).rows[0])[0];
}

test('sslmode means what it means to psql', async () => {
  const { db, databaseUrl } = await newPipeline();
  const isEncrypted = (query) =>
    answerAt(databaseUrl.replace(/\?.*/, query), 'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()');
  expect(await isEncrypted('')).toBe(false);
  await expect(isEncrypted('?sslmode=require')).rejects.toThrow(/does not support SSL/);

  const cwd = (await db.execute('SHOW data_directory')).rows[0].data_directory;
  execFileSync(
    'openssl',
    'req -x509 -newkey rsa:2048 -nodes -subj /CN=elsewhere -keyout server.key -out server.crt'.split(' '),
    { cwd, stdio: 'pipe' },
  );
  chownSync(join(cwd, 'server.key'), statSync(cwd).uid, statSync(cwd).gid);
  await db.execute('ALTER SYSTEM SET ssl = on');
  await db.execute('SELECT pg_reload_conf()');
  await eventually(() => isEncrypted(''), 20);
  for (const query of ['?sslmode=require', `?sslmode=verify-ca&sslrootcert=${join(cwd, 'server.crt')}`])
    expect(await isEncrypted(query)).toBe(true);
  await expect(isEncrypted('?sslmode=verify-full')).rejects.toThrow(/self-signed/);
});

test.skipIf(lacksProgram('pgbouncer'))('through PgBouncer in session mode, with the time limit in force', async () => {
  const url = new URL((await newPipeline()).databaseUrl);
  const port = await freePort();
  const files = {
    'users.txt': `"${url.username}" "${url.password}"\n`,
    'bouncer.ini': `[databases]\n* = host=127.0.0.1 port=${url.port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${port}\nunix_socket_dir =\nauth_type = scram-sha-256\nauth_file = users.txt\npool_mode = session\n`,
  };
  await startServer('pgbouncer', [...(process.getuid() === 0 ? ['-u', 'nobody'] : []), 'bouncer.ini'], files, port);
  url.port = port;
  expect(await answerAt(url.href, 'SHOW statement_timeout', 7)).toBe('7s');
});

test('a role that may only use a ready-made schema migrates, backs up and restores', async () => {
  const { db, databaseUrl } = await newPipeline();
  await db.execute("DROP SCHEMA wakeline, wakeline_migrations CASCADE; CREATE ROLE guest LOGIN PASSWORD 'guest'");
  const url = databaseUrl.replace(/wakeline:\w+@/, 'guest:guest@');
  await expect(openDatabase(url)).rejects.toThrow(/may not create a schema.*CREATE SCHEMA wakeline/);
  await db.execute('CREATE SCHEMA wakeline; GRANT USAGE, CREATE ON SCHEMA wakeline TO guest');
  await answerAt(url, sql`INSERT INTO wakeline.sources VALUES ('mine', 'here') RETURNING name`);
  const folder = folderWith();
  await inSnapshot(url, async (client) => loadTables(client, await dumpTables(client, folder), folder));
  expect(await answerAt(url, 'SELECT name FROM wakeline.sources')).toBe('mine');
});
