import { afterAll, describe, expect, test } from 'vitest';
import { openSession } from '../../src/engines/duckdb/open-session.js';
import type { Row } from '../../src/engines/engine.js';
import { WindrowError } from '../../src/index.js';
import type { Live } from '../../src/live/live.js';
import { startFeatures } from '../../src/live/open-features.js';
import { readRows } from '../../src/output/rows.js';
import { prepare } from '../../src/run/prepare.js';
import { parseDuration } from '../../src/time/window.js';
import { evaluate } from '../reference/evaluate.js';
import type { Case } from '../reference/spec.js';
import { Estimate, show, type Table } from '../reference/values.js';
import { POINT_KINDS, withAnchorCalls } from './generators/cases.js';
import type { Dice } from './generators/dice.js';
import { lookupCase } from './generators/lookup-cases.js';
import { Scene } from './generators/scene.js';
import { describeCase } from './support/describe-case.js';
import { engineOn } from './support/duckdb-engine.js';
import { forAll, TIMEOUT } from './support/for-all.js';

const session = await openSession({ threads: 1, memoryLimit: '1GB' });
afterAll(() => session.close());
const engine = engineOn(session.native!);

/** A case whose rows partly arrive after the start: one call at a time, in an order that is not that of their times. */
interface Story {
  testCase: Case;
  history: string;
  /** How many of each table's rows are there at the start. */
  start: Record<string, number>;
  calls: { table: string; count: number; asks: boolean; repeats: boolean }[];
}

function drawStory(dice: Dice, drawn: Case): Story {
  const numbered = ({ types, rows }: Table): Table => ({
    types: { ...types, id: 'INTEGER' },
    rows: rows.map((row, id) => ({ ...row, id })),
  });
  const { feature_sets: sets } = drawn.spec;
  const spec = { ...drawn.spec, ...(sets && { feature_sets: sets.map((set, at) => ({ ...set, name: `set${at}` })) }) };
  const tables = Object.fromEntries(Object.entries(drawn.tables).map(([name, table]) => [name, numbered(table)]));
  const start: Story['start'] = {};
  const turns = Object.entries(tables).flatMap(([table, { rows }]) => {
    const late = table === 'labels' ? 0 : Math.min(rows.length, dice.integer(0, table === 'events' ? 30 : 4));
    start[table] = rows.length - late;
    const counts = [];
    for (let left = late; left > 0; left -= counts.at(-1)!) counts.push(Math.min(left, dice.pick([1, 1, 1, 5])));
    return counts.map((count) => ({ table, count, asks: dice.chance(0.15), repeats: dice.chance(0.2) }));
  });
  return {
    testCase: { ...drawn, spec, tables },
    history: dice.pick(['250y', '250y', '40d', '2d']),
    start,
    calls: dice.shuffle(turns),
  };
}

/** Every name under which a table is read. */
function targetsOf({ spec }: Case, table: string): (string | undefined)[] {
  const readers = [
    ...Object.entries(spec.lookups ?? {}),
    ...(spec.feature_sets ?? []).map((set, at) => [`set${at}`, set] as const),
  ];
  return table === 'events'
    ? [undefined]
    : readers.filter(([, { source }]) => source?.table === table).map(([name]) => name);
}

function firstRows(testCase: Case, counts: Record<string, number>): Case {
  const tables = Object.entries(testCase.tables).map(([name, table]) => [
    name,
    { ...table, rows: table.rows.slice(0, counts[name]) },
  ]);
  return { ...testCase, tables: Object.fromEntries(tables) };
}

async function prepared(testCase: Case) {
  await engine.load(testCase.tables);
  return prepare(session, testCase.spec, { targets: false }, 'run');
}

async function run(testCase: Case): Promise<Row[]> {
  return (await readRows(session, (await prepared(testCase)).sql)).rows;
}

function isSame(expected: unknown, actual: unknown, slack: number): boolean {
  if (typeof expected === 'number' && typeof actual === 'number')
    return Object.is(expected, actual) || Math.abs(expected - actual) <= slack + 1e-7 * Math.max(1, Math.abs(expected));
  if (typeof expected !== 'object' || typeof actual !== 'object' || !expected || !actual) return expected === actual;
  const [left, right] = [Object.entries(expected), Object.entries(actual)];
  return (
    left.length === right.length &&
    left.every(([key, value], at) => key === right[at]?.[0] && isSame(value, right[at]?.[1], slack))
  );
}

/** The reference knows how far the order of adding may move a feature. */
function slackOf(testCase: Case, name: string): number {
  return Math.max(
    0,
    ...evaluate(testCase).rows.map((row) => (row[name] instanceof Estimate ? 2 * row[name].slack : 0)),
  );
}

let compared = 0;

/** Undefined also for a time that memory no longer reaches, which is an error and never a wrong answer. */
async function complaint(
  testCase: Case,
  expected: Row | undefined,
  ask: () => Promise<(Row | null)[]>,
): Promise<string | undefined> {
  let actual;
  try {
    [actual] = await ask();
  } catch (error) {
    if (error instanceof WindrowError && error.code === 'invalid_time') return undefined;
    throw error;
  }
  compared++;
  if (!expected || !actual)
    return expected || actual ? `run gives ${!!expected} a row, and live ${!!actual}` : undefined;
  const wrong = Object.keys({ ...expected, ...actual }).find(
    (name) =>
      !isSame(expected[name], actual[name], 0) && !isSame(expected[name], actual[name], slackOf(testCase, name)),
  );
  return (
    wrong &&
    `${wrong} should be ${show(expected[wrong])} but is ${show(actual[wrong])} in ${JSON.stringify(expected)}\n${describeCase(testCase)}`
  );
}

async function askAll(live: Live, testCase: Case, given: Record<string, Row[]>): Promise<string | undefined> {
  const { spec } = testCase;
  const rows = await run(testCase);
  const leading = evaluate(testCase).leading;
  const asked = spec.labels ? given.labels : spec.as_of === 'each_row' ? given.events : undefined;
  // On the wall clock, an instant in the repeated hour reads like a later one.
  const written = [spec.as_of].flat().filter((time) => typeof time === 'string');
  for (const row of rows.filter((_, at) => at % Math.ceil(rows.length / 25) === 0)) {
    const question =
      asked?.find(({ id }) => id === row.id) ?? Object.fromEntries(leading.map((name) => [name, row[name]]));
    if (!asked && written.length === 1) question.as_of = written[0];
    else if (!asked && spec.timezone && String(row.as_of).includes('T')) continue;
    const found = await complaint(testCase, row, () => live.get([question]));
    if (found) return found;
  }
  return undefined;
}

async function tell({ testCase, history, start, calls }: Story): Promise<string | undefined> {
  await engine.load(testCase.tables);
  const given: Record<string, Row[]> = {};
  for (const table of Object.keys(testCase.tables)) given[table] = (await readRows(session, `FROM ${table}`)).rows;
  const counts = { ...start };
  const first = await prepared(firstRows(testCase, counts));
  const live = await startFeatures(session, first, {
    history: parseDuration(history),
    id: first.model.steps[0]?.measures.length ? 'id' : undefined,
  });
  try {
    for (const { table, count, asks, repeats } of calls) {
      const rows = given[table]!.slice(counts[table], (counts[table]! += count));
      const targets = targetsOf(testCase, table);
      if (asks && table === 'events' && testCase.spec.as_of === 'each_row') {
        const soFar = firstRows(testCase, counts);
        const expected = (await run(soFar)).find(({ id }) => id === rows.at(-1)?.id);
        const found = await complaint(soFar, expected, async () => (await live.get(rows, { add: true })).slice(-1));
        if (found) return found;
      }
      for (const to of targets) {
        await live.add(rows, { to });
        if (repeats) await live.add(rows, { to });
      }
    }
    return await askAll(live, testCase, given);
  } finally {
    await live.close();
  }
}

function atPoints(draw: (scene: Scene) => Case, dice: Dice): Case {
  const drawn = draw(new Scene(dice));
  return drawn.spec.sliding || drawn.spec.panel ? atPoints(draw, dice) : drawn;
}

const KINDS = [
  ...POINT_KINDS.filter(({ name }) => !name.includes('keeping')),
  { name: 'lookups', runs: 20, draw: (dice: Dice) => atPoints(lookupCase, dice) },
  { name: 'anchor() and anchor(x)', runs: 40, draw: (dice: Dice) => atPoints(withAnchorCalls, dice) },
];

describe('live answers are those of a run', { timeout: TIMEOUT }, () => {
  test.for(KINDS)('$name', async ({ name, runs, draw }) => {
    const before = compared;
    await forAll(
      { name: `live ${name}`, runs: Math.ceil(runs / 4), draw: (dice) => drawStory(dice, draw(dice)) },
      tell,
    );
    expect(compared).toBeGreaterThan(before);
  });
});
