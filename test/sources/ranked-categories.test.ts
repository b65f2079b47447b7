import path from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { run } from '../../src/index.js';
import { folderWith, session } from './reading.js';

let source: string;

beforeAll(async () => {
  source = path.join(await folderWith({}), 'e.parquet');
  const note = JSON.stringify({
    columns: [
      { name: 'risk', metadata: { ordered: true } },
      { name: 'id', metadata: null },
    ],
  });
  await session.execute(
    `COPY (SELECT 1 AS id, DATE '2024-01-01' AS ts, 'low' AS risk) TO '${source}' (KV_METADATA {pandas: '${note}'})`,
  );
});

const GROUPED = { regroup: 'id', time: 'ts' };

it.each([
  ['`max`', { ...GROUPED, features: { f: 'max(risk)' } }],
  ['`arg_max`', { ...GROUPED, features: { f: 'arg_max(id, risk)' } }],
  ['`>=`', { where: "risk >= 'a'" }],
  ['`greatest`', { features: { f: "greatest(risk, 'mid')" } }],
  ['`order_by`', { frame: { order_by: 'risk' }, features: { f: 'rank()' } }],
  ['`tiebreak`', { ...GROUPED, tiebreak: 'risk', features: { f: 'last(ts)' } }],
])('warns that %s compares ordered categories as text', async (subject, spec) => {
  const { warnings } = await run({ source, ...spec } as never);
  expect(warnings).toEqual([expect.stringContaining(`but ${subject} compares them as text`)]);
});

it('says nothing where their order plays no part', async () => {
  const features = { a: 'last(risk)', b: "count_if(risk = 'low')", c: 'arg_max(risk, id)' };
  expect(await run({ source, ...GROUPED, features })).toMatchObject({ rows: [{ a: 'low', c: 'low' }], warnings: [] });
});
