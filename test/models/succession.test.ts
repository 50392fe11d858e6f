import { expect, test } from 'vitest';
import { objectionTo } from '../../models/succession.js';

const objection = (data, cases, holdsUp) =>
  objectionTo({ version: 'new', data }, { version: 'old', data: 100 }, [
    { task: 'finds faults', figures: '0.7 against 0.9', minCases: 50, cases, holdsUp },
  ]);

test('a comparison on enough cases decides, however much data there was', () => {
  expect(objection(1000, 50, false)).toMatch(/^new finds faults less well than old \(0.7 against 0.9\)/);
  expect(objection(10, 50, true)).toBeUndefined();
});

test('with too few cases, only a version of under half the data stays out', () => {
  expect(objection(50, 49, false)).toBeUndefined();
  expect(objection(49, 49, true)).toMatch(/^new learnt from far less data than old/);
});
