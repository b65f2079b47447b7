import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { withSession } from '../../src/engines/duckdb/open-session.js';
import { run, type SpecInput } from '../../src/index.js';
import { frequentValues } from '../../src/tools/values/values.js';
import { EVENTS, shell, SPEC } from '../cli/windrow.js';
import { folderWith } from '../engine/folders.js';

const VISITS = {
  source: {
    sql: `FROM (VALUES (1, 1, 'b'), (1, 2, 'b'), (2, 3, 'a'), (2, 4, NULL), (NULL, 4, 'x'), (1, 10, 'c'), (2, 11, 'c'), (2, 20, 'c')) t(who, n, page)
      SELECT who, DATE '2023-12-31' + n AS t, page`,
  },
  entity: 'who',
  time: 't',
};

async function mapOf(spec: object, expression: string, options = {}): Promise<Record<string, string>> {
  const { text } = await withSession({}, (session) =>
    frequentValues(session, spec as SpecInput, expression, { top: 10, ...options }),
  );
  return parse(text);
}

describe('values', () => {
  const features = { n: { expr: 'count(*)', windows: '1d' } };
  it.each([
    [{ as_of: ['2024-02-01', '2024-01-10'], closed: 'right', features }, {}, ['b', 'a']],
    [{ as_of: '2024-01-10', features }, { before: '2024-01-11' }, ['b', 'a', 'c']],
    [{ as_of: '2024-02-01', features }, { top: 2 }, ['c', 'b']],
    [{ as_of: '2024-02-01', where: "page <> 'b'", features }, {}, ['c', 'a']],
    [{ as_of: 'each_row', features }, {}, ['c', 'b', 'a']],
    [{ sliding: { every: '1d', from: '2024-01-02' }, features }, {}, ['b']],
    [{ panel: { unit: 'week', from: '2024-01-01' } }, {}, ['b', 'a']],
    [
      { steps: [{ features: { late: "t > DATE '2024-01-02'" } }, { where: 'late', as_of: '2024-01-10', features }] },
      {},
      ['a'],
    ],
    [{ features: { one: '1' } }, {}, ['c', 'b', 'a', 'x']],
  ])('counts the events of %j with %j', async (step, options, names) => {
    expect(Object.keys(await mapOf({ ...VISITS, ...step }, 'page', options))).toEqual(names);
  });

  it('finds a column in a feature set', async () => {
    const source = { sql: "SELECT 1 AS who, DATE '2024-01-01' AS t, 'gold' AS tier" };
    const spec = { ...VISITS, as_of: '2024-02-01', where: "page = 'a'", feature_sets: [{ source, features }] };
    expect(await mapOf(spec, 'tier')).toEqual({ gold: "tier = 'gold'" });
  });

  it.each([
    [
      `['Côte d''Ivoire', 'cote d ivoire', 'NO', 'null', '', '日本', '中国', '{window}', 'a: #b', '7up', 'x' || chr(10) || 'y', '\\']`,
      'x',
    ],
    ['[-1, 0, 1]', 'x + 1 -- shifted'],
    ['[0.1::DOUBLE, 1 / 3, 1e300, -2]', 'x'],
    ['[0.1::FLOAT, 2]', 'x'],
    ['[1.50, 2.00]', 'x'],
    ['[1, 9]', 'x > 5 OR x < 0'],
    ["[DATE '2024-01-01', DATE '2024-03-01']", 'x'],
    ["[TIMESTAMPTZ '2024-01-01 10:00:00Z', TIMESTAMPTZ '2024-03-01 10:00:00.5Z']", 'x'],
  ])('gives safe names, and conditions that each find one of %s', async (list, expression) => {
    const source = { sql: `SELECT DATE '2024-01-01' AS t, unnest(${list}) AS x` };
    const spec = { source, entity: [], time: 't', timezone: 'Europe/Prague', as_of: '2024-02-01' };
    const map = await mapOf(spec, expression, { top: 20 });
    for (const name of Object.keys(map)) expect(name).toMatch(/^[a-z][a-z\d_]*$/);
    const { rows } = await run({
      ...spec,
      features: { all: 'count(*)', 'n_{v}': { expr: 'count_if({v})', for: { v: map } } },
    });
    const [, all, ...counts] = Object.values(rows[0] ?? {});
    expect(counts).toEqual(Array(all).fill(1));
  });

  it('prints YAML, and exits 2 for a mistake in the expression and 1 for no values', () => {
    const folder = folderWith({ 'events.csv': EVENTS, 'spec.yaml': SPEC });
    const script = `windrow values spec.yaml shop; for x in shoop 'sum(amount)'; do windrow values spec.yaml "$x"; echo $?; done
      windrow values spec.yaml shop --before 2020-01-01; echo $?`;
    const { stdout, stderr } = shell(folder, script);
    expect(stdout).toBe("a: shop = 'a' # 2 events\nb: shop = 'b' # 1 event\n2\n2\n1\n");
    expect(stderr).toMatch(/no column `shoop`[^]*`shop`[^]*No event before 2020-01-01/);
  });
});
