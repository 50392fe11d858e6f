import { expect, test } from 'vitest';
import { NumberTable, readColumns } from '../../store/lake/columns.js';
import { Duck } from '../../store/lake/duck.js';

test('columns survive the way out of and back into DuckDB, nulls as NaN', () =>
  Duck.use(async (duck) => {
    const table = await NumberTable.create(duck, 'copied', ['n', 'half']);
    for await (const [n, half] of readColumns(
      duck,
      'SELECT i AS n, CASE WHEN i % 2 = 0 THEN i / 2 END AS half FROM range(100001) t(i)',
    )) {
      for (let row = 0; row < n.length; row++) table.add(n[row]).add(half[row]);
    }
    table.close();
    expect(
      await duck.row(
        'SELECT sum(n) AS total, count_if(isnan(half)) AS odd, count_if(half * 2 = n) AS even FROM copied',
      ),
    ).toEqual({
      total: 5_000_050_000,
      odd: 50_000,
      even: 50_001,
    });
  }));

test('a query that fails part of the way through does not pass for a complete one', () =>
  Duck.use(async (duck) => {
    const drain = async () => {
      for await (const _ of readColumns(
        duck,
        "SELECT CASE WHEN i = 900000 THEN error('late') ELSE i END AS n FROM range(1000000) t(i)",
      ));
    };
    await expect(drain()).rejects.toThrow(/late/);
  }));
