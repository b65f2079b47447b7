import { describe, test } from 'vitest';
import { asOfTimes } from '../reference/as-of.js';
import { evaluate } from '../reference/evaluate.js';
import { type Case, type Expected, tableOf } from '../reference/spec.js';
import { Estimate, project, type Row, Time, timeText } from '../reference/values.js';
import { GRID_KINDS, POINT_KINDS } from './generators/cases.js';
import type { Dice } from './generators/dice.js';
import { drawValues } from './generators/events.js';
import { WINDOW_FAMILIES } from './generators/features.js';
import { asOfCase, labelsCase } from './generators/point-cases.js';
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
  const { labels, as_of = [] } = testCase.spec;
  if (!labels) return asOfTimes(as_of, scene.zone);
  return tableOf(testCase, labels.source).rows.flatMap(({ at }) => (at instanceof Time ? [at] : []));
}

function withAnotherFuture(dice: Dice): [Case, Case] {
  const scene = new Scene(dice, dice.chance(0.15));
  const backward = dice.pick(WINDOW_FAMILIES).filter((window) => !window.startsWith('next'));
  const original = dice.pick([labelsCase, asOfCase])(scene, backward);
  // Under `entities: all` the future may add rows, by design.
  if (original.spec.entities === 'all') original.spec.entities = 'seen';
  const instantOf = (time: Time): number => scene.zone.momentOf(time).instant;
  const lastAnchor = Math.max(...anchorsOf(original, scene).map(instantOf));
  const changed = withRows(original, (rows) =>
    rows.flatMap((row) => {
      const isFuture = row.ts instanceof Time && instantOf(row.ts) > lastAnchor;
      return isFuture ? dice.several(0, 2, () => ({ ...row, ...drawValues(dice, 0.3) })) : [row];
    }),
  );
  return [original, changed];
}

function withShuffledRows(dice: Dice): [Case, Case] {
  const original = dice.pick([...POINT_KINDS, ...GRID_KINDS]).draw(dice);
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
  test('changing, repeating or deleting events after the anchors changes no backward feature', () =>
    forAll({ name: 'future', runs: 30, draw: withAnotherFuture }, sameResult));

  test('shuffling the input changes no value', () =>
    forAll({ name: 'shuffle', runs: 20, draw: withShuffledRows }, sameResult));

  test('labels and as_of agree at the same time', () =>
    forAll({ name: 'labels and as_of', runs: 25, draw: snapshotCase }, async (snapshot) => {
      const expected = await compiledResult(snapshot);
      return departure({ ...expected, sortedBy: [] }, asLabelsCase(snapshot, expected));
    }));
});
