import { afterAll, describe, expect, test } from 'vitest';
import { openSession } from '../../src/engines/duckdb/open-session.js';
import { prepare } from '../../src/run/prepare.js';
import { sweepModel } from '../../src/run/sweep-model.js';
import { GRID_KINDS, OTHER_KINDS, POINT_KINDS } from './generators/cases.js';
import { disagreement } from './support/agreement.js';
import { engineOn } from './support/duckdb-engine.js';
import type { Engine } from './support/engine.js';
import { forAll, TIMEOUT } from './support/for-all.js';

const session = await openSession({ threads: 1, memoryLimit: '1GB' });
afterAll(() => session.close());

let sweeps = 0;
const inSql = engineOn(session.native!);
const engine: Engine = {
  ...inSql,
  async sweep({ spec }) {
    const { model, planning, columns } = await prepare(session, spec, { plan: 'sweep' }, 'run');
    const swept = await sweepModel(session, model, planning, (declined) => expect.fail(declined));
    if (!swept) return undefined;
    sweeps++;
    try {
      expect(await session.describe(swept.sql)).toEqual(columns);
      return await inSql.query(swept.sql);
    } finally {
      await swept.release();
    }
  },
};

/** Those with aggregates over windows. */
const KINDS = [...POINT_KINDS, ...GRID_KINDS, ...OTHER_KINDS].filter(
  ({ name }) => !/the rows|frame|regroup/.test(name),
);

describe('the sweep agrees with the reference evaluator, and has the types of SQL', { timeout: TIMEOUT }, () => {
  test.for(KINDS)('$name', async (kind) => {
    const before = sweeps;
    const runs = Math.ceil(kind.runs / 2);
    await forAll({ ...kind, name: `swept ${kind.name}`, runs }, (testCase) =>
      disagreement(engine, testCase, ['sweep']),
    );
    expect(sweeps).toBeGreaterThan(before);
  });
});
