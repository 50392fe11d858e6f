/** A dump is a program for its own database, which alone can say what its rows are. */

import { NotAisError } from '../../util/errors.js';

const DUMP_LINE =
  /^(PGDMP|-- (PostgreSQL database|MySQL|MariaDB|phpMyAdmin SQL)( cluster)? dump|PRAGMA foreign_keys|COPY .* FROM stdin|CREATE TABLE .*\(|INSERT INTO \S+ ?(\(|VALUES)|(USE|INSERT) \[.+\]|SET (ANSI_NULLS|IDENTITY_INSERT) )/i;

export function refuseSqlDump(lines: string[]): void {
  if (!lines.some((line) => DUMP_LINE.test(line))) return;
  throw new NotAisError(
    'It is an SQL dump. Restore it into its database, and export the table with a header. ' +
      `PostgreSQL: psql DB -c "\\copy TABLE TO 'reports.csv' CSV HEADER". ` +
      'MySQL or MariaDB: mysql DB --batch -e "SELECT * FROM TABLE" > reports.tsv. ' +
      'SQL Server: sqlcmd -d DB -Q "SET NOCOUNT ON; SELECT * FROM TABLE" -W -s "|" -o reports.csv. ' +
      'SQLite: sqlite3 reports.db < DUMP, and load reports.db.',
  );
}
