import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { EXPRESSIONS, VALUES } from './expression-list.js';
import { EVENTS, parquetFiles, SPEND } from './files.js';
import { forgivingRounding, MODES, setMode, spark } from './spark.js';

describe.for(MODES)('expressions, with ANSI $ansi in $zone', (mode) => {
  test.for(Object.entries(EXPRESSIONS))('%s', async ([, expressions]) => {
    await setMode(mode);
    const source = path.join(await parquetFiles({ 'values.parquet': VALUES }), 'values.parquet');
    const features = Object.fromEntries(expressions.map((expression, index) => [`value_${index}`, expression]));
    const spec = { source, timezone: 'Europe/Prague', features };
    const [actual, expected] = (await Promise.all([run(spec, { engine: spark }), run(spec)])).map(({ rows }) =>
      Object.fromEntries(Object.entries(features).map(([name, text]) => [text, rows.map((row) => row[name])])),
    );
    expect(forgivingRounding(actual, expected)).toEqual(expected);
  });

  test.for(['CAST(s AS INTEGER)', 'CAST(s AS DATE)', "strptime(s, '%d.%m.%Y')"])(
    '%s stops at bad text',
    async (value) => {
      await setMode(mode);
      const spec = { source: { sql: "SELECT * FROM VALUES ('soon'), (NULL) t(s)" }, features: { value } };
      await expect(run(spec, { engine: spark })).rejects.toMatchObject({
        code: 'invalid_data',
        message: expect.stringContaining('soon'),
      });
    },
  );
});

test('any name and any text survive quoting', async () => {
  const texts = ['select', 'a b', 'a.b', 'a`b', "it's", '"', 'back\\slash', '${x}', 'tab\tline\n', '--', 'é😀', '1e3'];
  const quoted = (text: string, mark: string): string => mark + text.replaceAll(mark, mark + mark) + mark;
  const columns = texts.map((text) => `${quoted(text, "'")} AS ${quoted(text, '"')}`);
  const source = await parquetFiles({ 'odd.parquet': `SELECT ${columns.join(', ')}` });
  const same = texts.map((text) => `${quoted(text, '"')} = ${quoted(text, "'")}`).filter((test) => !test.includes('{'));
  const { rows } = await run({ source, features: { same: same.join(' AND ') } }, { engine: spark });
  expect(rows).toEqual([{ ...Object.fromEntries(texts.map((text) => [text, text])), same: true }]);
});

test.for([true, false])('a name that holds `${x}` is no variable, with substitution %s', async (substitutes) => {
  const source = await parquetFiles({ 'a.parquet': `SELECT shop, sold_at, amount AS "a\${x}b" FROM (${EVENTS})` });
  const spec = { ...SPEND, source, windows: '30d', features: { spend: 'sum("a${x}b")' } };
  await spark.query(`SET spark.sql.variable.substitute = ${substitutes}`);
  const { rows } = await run(spec, { engine: spark }).finally(() =>
    spark.query('SET spark.sql.variable.substitute = false'),
  );
  expect(rows.map(({ spend }) => spend)).toEqual([15, 7]);
});
