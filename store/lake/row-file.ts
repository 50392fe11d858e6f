/** For tables of few rows, such as visits, which stages make as objects. Fields are the columns' names in camel case. */

import { closeSync, openSync, writeSync } from 'node:fs';
import { pathLiteral } from '../../util/sql-text.js';
import type { Duck } from './duck.js';
import { seconds, timestamp } from './sql.js';
import { TABLES, type TableName } from './tables.js';

const LINES_A_WRITE = 1000;

const camel = (column: string): string => column.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
const columnsOf = (table: TableName): [name: string, type: string][] => Object.entries(TABLES[table]);

/** A select list that gives a table's rows as stages take them, with times in seconds since 1970. */
export const asFields = (table: TableName): string =>
  columnsOf(table)
    .map(([name, type]) => `${type === 'TIMESTAMP' ? seconds(`"${name}"`) : `"${name}"`} AS "${camel(name)}"`)
    .join(', ');

export class RowFile {
  private readonly file: number;
  private readonly fields: string[];
  private lines: string[] = [];

  constructor(
    private readonly table: TableName,
    private readonly path: string,
  ) {
    this.file = openSync(`${path}.json`, 'w');
    this.fields = columnsOf(table).map(([name]) => camel(name));
  }

  /** NaN and a missing field become NULL. */
  add(row: object): void {
    this.lines.push(`${JSON.stringify(row, this.fields)}\n`);
    if (this.lines.length >= LINES_A_WRITE) this.flush();
  }

  /** Returns how many rows it wrote. */
  write(duck: Duck, orderBy: string): Promise<number> {
    this.flush();
    closeSync(this.file);
    const columns = columnsOf(this.table);
    const types = columns.map(([name, type]) => `"${camel(name)}": '${type === 'TIMESTAMP' ? 'DOUBLE' : type}'`);
    const values = columns.map(
      ([name, type]) => `${type === 'TIMESTAMP' ? timestamp(`"${camel(name)}"`) : `"${camel(name)}"`} AS "${name}"`,
    );
    const rows = `read_json(${pathLiteral(`${this.path}.json`)}, format = 'newline_delimited', columns = {${types}})`;
    return duck.write(this.table, `SELECT ${values} FROM ${rows}`, this.path, orderBy);
  }

  private flush(): void {
    writeSync(this.file, this.lines.join(''));
    this.lines = [];
  }
}
