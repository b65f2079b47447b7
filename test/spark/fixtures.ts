import { readdirSync } from 'node:fs';
import { describe, test } from 'vitest';
import { withSession } from '../../src/engines/duckdb/open-session.js';
import { prepare } from '../../src/run/prepare.js';
import { loadSpec, type SpecInput } from '../../src/index.js';
import { expectSameResult, MODES, setMode } from './spark.js';

const FIXTURES = readdirSync('fixtures').filter((name) => name.endsWith('.yaml'));

/**
 * Spark takes tiles where DuckDB would slide frames. Two strategies may differ in a mean's last bit, and `round` makes
 * a cent of that, so both engines get Spark's strategy.
 */
function planOnSpark(spec: SpecInput): Promise<'auto' | 'tiles'> {
  return withSession({}, async (session) => {
    const sqlOf = async (plan: 'auto' | 'tiles'): Promise<string> =>
      (await prepare(session, spec, { dialect: 'spark', plan }, 'print')).sql;
    return (await sqlOf('auto')) === (await sqlOf('tiles')) ? 'tiles' : 'auto';
  });
}

describe('fixtures give the rows that DuckDB gives', () => {
  test.for(FIXTURES.map((name, index) => ({ name, ...MODES[index % MODES.length] })))(
    '$name, with ANSI $ansi',
    async ({ name, ...mode }) => {
      await setMode(mode);
      const spec = loadSpec(`fixtures/${name}`);
      await expectSameResult(spec, { plan: await planOnSpark(spec) });
    },
  );
});
