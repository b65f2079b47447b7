import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { openLive, run, type SpecInput } from '../../src/index.js';
import { open, payment, PAYMENTS, setUp } from './support.js';

describe('the wrong process of a split', () => {
  const where = "card <> 'b' AND amount > 0";
  const asked = ['a', 'b', 'z'].map((card) => ({ card, as_of: '2024-03-11' }));
  const step = { as_of: '2024-03-11', features: { n: 'count(*)' } };
  const steps = (...all: object[]) => ({ as_of: undefined, features: undefined, steps: all });

  test.for([{ ...step, where }, steps({ where }, step)])('answers null under as_of: %j', async (more) => {
    const live = await open(setUp(more).spec);
    expect(await live.get(asked)).toMatchObject([{ n: 1 }, null, { n: 0 }]);
  });

  test('is not one where another set gives the entity a row', async () => {
    const source = { sql: "SELECT 'b' AS card, TIMESTAMP '2024-03-10' AS paid_at" };
    const { spec } = setUp({ ...step, where, feature_sets: [{ source, features: { m: 'count(*)' } }] });
    expect(await (await open(spec)).get(asked.slice(0, 2))).toEqual((await run(spec)).rows);
  });

  test('is warned of under labels, until a later step drops the row', async () => {
    const labels = { source: { sql: "SELECT 'a' AS who, DATE '2024-03-11' AS paid_at" }, keys: { card: 'who' } };
    const labelled = { labels, where, features: step.features };
    expect((await open(setUp(steps(labelled)).spec)).warnings).toEqual([expect.stringContaining('values of `who`')]);
    const live = await open(setUp(steps(labelled, { where: "who <> 'b'" })).spec);
    expect(live.warnings).toEqual([]);
    expect(await live.get(['a', 'b'].map((who) => ({ who, paid_at: '2024-03-11' })))).toMatchObject([{ n: 1 }, null]);
  });
});

describe('a state folder', () => {
  const zoned = PAYMENTS.replaceAll(':00,', ':00+09:00,');

  test.for([
    [PAYMENTS, zoned, '2024-03-10T03:00:00Z'],
    [zoned, PAYMENTS, '2024-03-10T12:00:00'],
  ])('keeps its instants when the time column gains or loses its zone, %#', async ([before, after, last]) => {
    const { spec, state, folder } = setUp({ timezone: 'Asia/Tokyo', windows: '1h', features: { n: 'count(*)' } });
    const source = path.join(folder, 'payments.csv');
    for (const [at, text] of [before, after, before, after].entries()) {
      writeFileSync(source, text!);
      if (at === 1)
        expect((await run(spec, { source: [source, state] })).rows.at(-1)).toMatchObject({
          paid_at: '2024-03-10T03:00:00Z',
        });
      const live = await open(spec, { state });
      await live.add([payment(4 + at)]);
      expect(await live.get([payment(0, { paid_at: '2024-03-10T12:30:00+09:00' })])).toMatchObject([{ n: at + 1 }]);
      await live.close();
    }
    expect((await run({ source: state })).rows.map(({ paid_at }) => paid_at)).toEqual([last, last, last, last]);
  });

  test('with a whole last line that is damaged is refused, and left as it is', async () => {
    const { spec, state } = setUp();
    await (await open(spec, { state })).close();
    const log = path.join(state, '000000001.log');
    appendFileSync(log, '[{"id:4}]\n');
    await expect(openLive(spec, { state })).rejects.toThrow(/Line 1 of .* is damaged/);
    await expect(run({ source: state })).rejects.toThrow(/Line 1 of .* is damaged/);
    expect(readFileSync(log, 'utf8')).toBe('[{"id:4}]\n');
  });

  test('inside a source is refused by its own name', async () => {
    const { spec, folder, state } = setUp();
    await expect(openLive({ ...spec, source: `${folder}/[ps]*[ve]` }, { state })).rejects.toThrow(
      `takes in the state folder ${state},`,
    );
  });
});

describe('values', () => {
  const sql = (count: number): string => `SELECT TIMESTAMP '2024-01-01' + to_hours(i) AS ts, '\\xFF\\x00a'::BLOB AS raw,
    ['\\x5C'::BLOB] AS raws, '{"a":1}'::JSON AS doc, 'it''s'::ENUM('it''s', 'b') AS kind, 1::FLOAT AS single,
    TIME '10:00' AS clock FROM range(${count}) t(i)`;
  const features = {
    bytes: 'sum(octet_length(raw))',
    raw_1: 'last(raw)',
    doc_1: 'last(doc)',
    a: "max(json_extract_string(doc, 'a'))",
  };
  const spec = (count: number): SpecInput => ({
    source: { sql: sql(count) },
    entity: [],
    time: 'ts',
    as_of: 'each_row',
    features,
  });

  test('of BLOB and JSON columns are read as a run writes them, and stored so', async () => {
    const { state } = setUp();
    const given = (await run({ source: { sql: sql(3) } })).rows.slice(1);
    const live = await open(spec(1), { state });
    expect(await live.get(given, { add: true })).toEqual((await run(spec(3))).rows.slice(1));
    expect((await run({ source: state })).rows).toEqual(given);
  });

  test('that a type cannot hold are refused by their column', async () => {
    const live = await open(spec(1));
    for (const [name, value] of Object.entries({
      raw: 'é',
      raws: ['\\'],
      doc: { a: NaN },
      kind: 'z',
      single: 1e39,
      clock: '25:00',
    }))
      await expect(live.add([{ ts: '2024-01-02', [name]: value }])).rejects.toThrow(`in the column \`${name}\``);
  });
});

test('an unknown option is refused', async () => {
  await expect(openLive(setUp().spec, { histroy: '1d' } as object)).rejects.toThrow('Did you mean `history`');
  const live = await open(setUp().spec);
  await expect(live.get([payment(4)], { ad: true } as object)).rejects.toThrow('Did you mean `add`');
  await expect(live.get([payment(4)], true as never)).rejects.toThrow('must be an object');
  await expect(live.add([payment(4)], { into: 'x' } as object)).rejects.toThrow('no option `into`');
});

describe('the newest event', () => {
  test('is named where its mistyped year shuts out the real times, and a longer history lets them in', async () => {
    const { spec, state } = setUp();
    for (const rows of [[payment(40, { card: 'z', paid_at: '2025-03-10' })], []]) {
      const live = await open(spec, { state, id: 'id' });
      await live.add(rows);
      await expect(live.get([payment(4)])).rejects.toThrow(/at 2025-03-10.* UTC, id = 40, card = z\.[^]*correct it/);
      await live.close();
    }
    expect(await (await open(spec, { state, history: '2y' })).get([payment(4)])).toMatchObject([{ n: 1 }]);
  });

  test("is not found by a feature set's later time column", async () => {
    const source = { sql: "SELECT 'a' AS card, DATE '2024-03-10' AS paid_at, DATE '2024-09-01' AS due" };
    const feature_sets = [{ time: 'due', features: { m: 'count(*)' } }];
    const live = await open(setUp({ source, features: { n: 'count(*)' }, feature_sets }).spec);
    const row = { card: 'a', paid_at: '2024-03-11', due: '2024-12-01' };
    await live.add([row]);
    expect(await live.get([row])).toMatchObject([{ n: 1, m: 0 }]);
  });
});
