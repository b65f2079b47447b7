import { readdirSync } from 'node:fs';
import { describe, test } from 'vitest';
import { loadSpec } from '../../src/index.js';
import { expectSameResult, MODES, setMode } from './spark.js';

const FIXTURES = readdirSync('fixtures').filter((name) => name.endsWith('.yaml'));

describe('fixtures give the rows that DuckDB gives', () => {
  test.for(FIXTURES.map((name, index) => ({ name, ...MODES[index % MODES.length] })))(
    '$name, with ANSI $ansi',
    async ({ name, ...mode }) => {
      await setMode(mode);
      await expectSameResult(loadSpec(`fixtures/${name}`));
    },
  );
});
