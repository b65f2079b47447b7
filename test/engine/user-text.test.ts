import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { parse as parseCsv } from 'csv-parse/sync';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { PLAN_NAMES } from '../../src/compiler/options.js';
import { compile, loadSpec, run } from '../../src/index.js';
import { folderWith } from './folders.js';

const PIECES = [
  ...`'"\`\\;,.$%?*:=#()[]\n\t `,
  '--',
  '/*',
  '*/',
  '$$',
  '$1',
  "\\'",
  'select',
  'ž',
  '漢',
  'א',
  '🙂',
  'a',
];
const awkward = fc.array(fc.constantFrom(...PIECES), { maxLength: 6 }).map((pieces) => pieces.join(''));
const SETTINGS = { seed: 6, numRuns: 60 };

const name = (text: string): string => `"${text.replaceAll('"', '""')}"`;
const literal = (text: string): string => `'${text.replaceAll("'", "''")}'`;

const instance = await DuckDBInstance.create();
const connection = await instance.connect();
afterAll(() => instance.closeSync());

// Letters on both sides keep the names apart, and stand where a spec would trim spaces.
const between = (letter: string): fc.Arbitrary<string> => awkward.map((text) => `${letter}${text}${letter}`);
const cases = fc.record({
  file: between('f'),
  entity: between('e'),
  time: between('t'),
  column: between('c'),
  feature: between('x'),
  field: between('s'),
  value: awkward,
  description: between('d'),
  plan: fc.constantFrom(...PLAN_NAMES),
});

test('names, strings, paths and descriptions come back from the engine as they were written', async () => {
  const property = fc.asyncProperty(
    cases,
    async ({ entity, time, column, feature, field, value, description, ...rest }) => {
      const folder = folderWith();
      const file = rest.file.replaceAll('/', '-');
      await connection.run(
        `COPY (SELECT $1 AS ${name(entity)}, DATE '2024-01-01' AS ${name(time)}, unnest([$1, $1, 'other']) AS ${name(column)})
       TO ${literal(path.join(folder, `${file}.parquet`))}`,
        [value],
      );
      const features = {
        [feature]: { expr: `count(*) FILTER (WHERE ${name(column)} = ${literal(value)})`, description },
        doubled: `${name(feature)} * 2`,
        nested: `struct(most_common(${name(column)}) || ${literal(value)} AS ${name(field)})`,
      };
      const written = { source: `${file}.parquet`, entity, time, as_of: '2024-01-02', windows: '7d', features };
      writeFileSync(path.join(folder, 'spec.yaml'), stringify(written));
      const spec = loadSpec(path.join(folder, 'spec.yaml'));
      const options = { plan: rest.plan, connection };
      const row = {
        [entity]: value,
        as_of: '2024-01-02',
        [feature]: 2,
        doubled: 4,
        nested: { [field]: value + value },
      };

      expect((await run(spec, options)).rows).toStrictEqual([row]);
      const compiled = compile(spec, { plan: rest.plan });
      expect(compiled.features[0]).toMatchObject({ name: feature, description });
      expect((await connection.runAndReadAll(compiled.sql)).getRowObjectsJson()).toMatchObject([
        { [entity]: value, nested: row.nested },
      ]);

      const output = path.join(folder, `out ${file}`);
      await run(spec, { ...options, output: `${output}.json` });
      expect(JSON.parse(readFileSync(`${output}.json`, 'utf8'))).toEqual([row]);
      await run(spec, { ...options, output: `${output}.csv`, formulaGuard: false });
      expect(parseCsv(readFileSync(`${output}.csv`))).toEqual([
        Object.keys(row),
        [value, '2024-01-02', '2', '4', JSON.stringify(row.nested)],
      ]);
    },
  );
  await fc.assert(property, SETTINGS);
});
