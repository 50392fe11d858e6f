/** Postgres refuses to run as root, so under root it runs as another user, who must be able to reach its files. */
import { spawnSync } from 'node:child_process';
import { chownSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../../util/errors.js';
import { letPassThrough } from './privacy.js';
import type { Launch } from './processes.js';

export interface PostgresUser {
  launch(command: string, args: string[]): Launch;
  own(path: string): void;
}

function idsOf(user: string): { uid: number; gid: number } | undefined {
  const [uid, gid] = ['-u', '-g'].map((flag) => spawnSync('id', [flag, user], { encoding: 'utf8' }));
  return uid.status === 0 ? { uid: Number(uid.stdout), gid: Number(gid.stdout) } : undefined;
}

/** `folder` is where its data goes, and `program` one of its binaries. */
export function postgresUser(folder: string, program: string): PostgresUser {
  if (process.getuid?.() !== 0) return { launch: (command, args) => ({ command, args }), own: () => {} };

  const { uid: owner, gid: group } = statSync(folder);
  const ids = owner === 0 ? (idsOf('postgres') ?? idsOf('nobody')) : { uid: owner, gid: group };
  if (!ids) throw new InputError('As root, Wakeline needs a user "postgres" or "nobody" to run Postgres as. Add one.');
  const own = (path: string): void => chownSync(path, ids.uid, ids.gid);
  own(folder);

  // Below a private folder such as the home, that user keeps the one capability that lets it pass through.
  const keeping =
    (capability: string): PostgresUser['launch'] =>
    (command, args) => ({
      command: 'setpriv',
      args: [
        ...[`--reuid=${ids.uid}`, `--regid=${ids.gid}`, '--clear-groups', '--securebits=+no_setuid_fixup'],
        ...[`--inh-caps=+${capability}`, `--ambient-caps=+${capability}`, command, ...args],
      ],
    });
  const ways: PostgresUser['launch'][] = [
    (command, args) => ({ command, args, ...ids }),
    keeping('dac_read_search'),
    keeping('dac_override'),
  ];
  const wayTo = (...paths: string[]): PostgresUser['launch'] | undefined =>
    ways.find((way) => {
      const { command, args, ...user } = way('ls', ['-d', ...paths]);
      return spawnSync(command, args, { ...user, cwd: '/' }).status === 0;
    });
  let launch = wayTo(folder, program);
  const home = dirname(folder);
  // Without setpriv or those capabilities, the home itself may be all that is in the way.
  if (!launch && wayTo(home, program)) {
    letPassThrough(home);
    launch = wayTo(folder, program);
  }
  if (launch) return { launch, own };
  throw new InputError(
    `Postgres cannot run as root, and user ${ids.uid} cannot reach ${folder} and ${program}. ` +
      'Run Wakeline as another user, move it and WAKELINE_HOME to folders that others may enter, or set DATABASE_URL.',
  );
}
