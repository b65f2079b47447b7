import { describe, test } from 'vitest';
import { asOfTimes } from '../reference/as-of.js';
import { evaluate } from '../reference/evaluate.js';
import { type Case, type Expected, type Result, tableOf } from '../reference/spec.js';
import { Estimate, isTime, project, type Row, type Time, timeText, type Value } from '../reference/values.js';
import { GRID_KINDS, POINT_KINDS } from './generators/cases.js';
import type { Dice } from './generators/dice.js';
import { drawValues } from './generators/events.js';
import { WINDOW_FAMILIES } from './generators/features.js';
import { withOddTimes } from './generators/odd-times.js';
import { asOfCase, eachRowCase, labelsCase } from './generators/point-cases.js';
import { Scene } from './generators/scene.js';
import { describeFault, findFault } from './support/agreement.js';
import { openDuckDB } from './support/duckdb-engine.js';
import { sqlOf } from './support/engine.js';
import { forAll, TIMEOUT } from './support/for-all.js';

// These properties compare the compiler with itself, so they hold even where the reference shares a mistake with it.

const engine = await openDuckDB();

/** What the compiled SQL gives. The reference only says how far rounding may move each column. */
async function compiledResult(testCase: Case): Promise<Expected> {
  await engine.load(testCase.tables);
  const { rows } = await engine.query(sqlOf(testCase, 'auto', engine));
  const reference = evaluate(testCase);
  for (const column of reference.features) {
    const slacks = reference.rows.map(({ [column]: value }) => (value instanceof Estimate && value.slack) || 0);
    const slack = 2 * Math.max(0, ...slacks);
    for (const row of rows) if (typeof row[column] === 'number') row[column] = new Estimate(row[column], slack);
  }
  return { ...reference, rows };
}

async function departure(expected: Expected, testCase: Case): Promise<string | undefined> {
  const fault = await findFault(engine, testCase, expected);
  return fault && describeFault(fault, testCase);
}

async function sameResult([original, changed]: [Case, Case]): Promise<string | undefined> {
  return departure(await compiledResult(original), changed);
}

function withRows(testCase: Case, change: (rows: Row[]) => Row[]): Case {
  const tables = Object.entries(testCase.tables).map(([name, table]) => [name, { ...table, rows: change(table.rows) }]);
  return { ...testCase, tables: Object.fromEntries(tables) };
}

function anchorsOf(testCase: Case, scene: Scene): Time[] {
  const { source, labels, as_of = [] } = testCase.spec;
  if (!labels && as_of !== 'each_row') return asOfTimes(as_of, scene.zone);
  return tableOf(testCase, labels?.source ?? source)
    .rows.map((row) => row[labels ? 'at' : 'ts'])
    .filter(isTime);
}

interface AnotherFuture {
  original: Case;
  changed: Case;
  /** Whether an output row's anchor comes before every event that differs. */
  isPast: (row: Row) => boolean;
}

function withAnotherFuture(dice: Dice): AnotherFuture {
  const scene = new Scene(dice, dice.chance(0.15));
  const backward = dice.pick(WINDOW_FAMILIES).filter((window) => !/^(next|upcoming)/.test(window));
  const original = withOddTimes(dice, dice.pick([labelsCase, asOfCase, eachRowCase])(scene, backward));
  const { spec } = original;
  // Under `entities: all` the future may add rows, by design.
  if (spec.entities === 'all') spec.entities = 'seen';
  const instantOf = (time: Value | undefined): number => (isTime(time) ? scene.zone.momentOf(time).instant : -Infinity);
  const cut = instantOf(dice.pick(anchorsOf(original, scene)));
  const changed = withRows(original, (rows) =>
    rows.flatMap((row) =>
      instantOf(row.ts) > cut ? dice.several(0, 2, () => ({ ...row, ...drawValues(dice, 0.3) })) : [row],
    ),
  );
  const column = spec.labels ? 'at' : spec.as_of === 'each_row' ? 'ts' : 'as_of';
  return { original, changed, isPast: (row) => instantOf(row[column]) <= cut };
}

async function samePast({ original, changed, isPast }: AnotherFuture): Promise<string | undefined> {
  const past = <Rows extends Result | Expected>(result: Rows): Rows => ({
    ...result,
    rows: result.rows.filter(isPast),
  });
  const ofThePast = { ...engine, query: async (sql: string) => past(await engine.query(sql)) };
  const fault = await findFault(ofThePast, changed, past(await compiledResult(original)));
  return fault && describeFault(fault, changed);
}

function withShuffledRows(dice: Dice): [Case, Case] {
  const original = dice
    .pick([...POINT_KINDS, ...GRID_KINDS].filter(({ name }) => !name.includes('ordered ties')))
    .draw(dice);
  return [original, withRows(original, (rows) => dice.shuffle(rows))];
}

function snapshotCase(dice: Dice): Case {
  const scene = new Scene(dice, dice.chance(0.15));
  const time = timeText(scene.anchorTime(dice.pick(['DATE', 'TIMESTAMP'])));
  const testCase = asOfCase(scene, dice.pick(WINDOW_FAMILIES), time);
  delete testCase.spec.group_by;
  return testCase;
}

/** The same features for labels that are the snapshot's own rows. */
function asLabelsCase(snapshot: Case, { leading, rows }: Expected): Case {
  const spec = { ...snapshot.spec };
  const type = String(spec.as_of).includes(':') ? 'TIMESTAMP' : 'DATE';
  delete spec.as_of;
  delete spec.entities;
  spec.labels = { source: { table: 'labels' }, time: { column: 'as_of', type } };
  const { types } = tableOf(snapshot, spec.source);
  const labels = {
    types: Object.fromEntries(leading.map((column) => [column, types[column] ?? type])),
    rows: rows.map((row) => project(row, leading)),
  };
  return { ...snapshot, spec, tables: { ...snapshot.tables, labels } };
}

describe('under every plan', { timeout: TIMEOUT }, () => {
  test('changing, repeating or deleting events after any anchor changes no backward feature up to it', () =>
    forAll({ name: 'future', runs: 30, draw: withAnotherFuture }, samePast));

  test('shuffling the input changes no value', () =>
    forAll({ name: 'shuffle', runs: 20, draw: withShuffledRows }, sameResult));

  test('labels and as_of agree at the same time', () =>
    forAll({ name: 'labels and as_of', runs: 25, draw: snapshotCase }, async (snapshot) => {
      const expected = await compiledResult(snapshot);
      return departure({ ...expected, sortedBy: [] }, asLabelsCase(snapshot, expected));
    }));
});
