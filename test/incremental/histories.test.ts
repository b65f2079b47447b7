import { mkdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, it } from 'vitest';
import { run, type SpecInput } from '../../src/index.js';
import { folderWith } from '../engine/folders.js';
import { chainedCase } from '../properties/generators/chained-cases.js';
import type { Dice } from '../properties/generators/dice.js';
import { filledRowsCase, panelCase, repeatedRowsCase, slidingCase } from '../properties/generators/grid-cases.js';
import { asOfCase, keptRowsCase } from '../properties/generators/point-cases.js';
import { Scene } from '../properties/generators/scene.js';
import { describeCase } from '../properties/support/describe-case.js';
import { difference } from '../properties/support/difference.js';
import { openDuckDB } from '../properties/support/duckdb-engine.js';
import { forAll, TIMEOUT } from '../properties/support/for-all.js';
import { evaluate } from '../reference/evaluate.js';
import type { Case, Spec } from '../reference/spec.js';
import { type Row, Time, timeText } from '../reference/values.js';

// Random specs, whose input files come, change and go. After each run the folder must equal the reference evaluator.

const engine = await openDuckDB();

/** For each table, the rows of each of its files. */
type Files = Record<string, Row[][]>;

/** Changes are small, so that most partitions are kept and a wrong one would stay. */
function drawHistory(dice: Dice, { tables }: Case): Files[] {
  const histories = Object.entries(tables).map(([name, { rows }]) => {
    const pool = dice.shuffle([...rows]);
    const [late, later, other] = [1, 2, 1].map((count) => pool.splice(0, count)) as [Row[], Row[], Row[]];
    const edited = dice.chance(0.5) ? pool.slice(1) : pool.slice(0, 2);
    return [name, [[pool], [pool, late], [pool, late, later], [pool, other, later], [edited, other]]] as const;
  });
  return [0, 1, 2, 3, 4].map((turn) =>
    Object.fromEntries(histories.map(([name, turns]) => [name, [...(turns[turn] ?? [])]])),
  );
}

function isPartitioned({ spec }: Case): boolean {
  const last = spec.steps?.at(-1) ?? spec;
  return !last.labels && last.as_of !== 'each_row';
}

/** The first runs cover less of the range, which then grows backward and forward. */
function specAt(turn: number, spec: Spec, pivot: string): Spec {
  const { as_of, sliding, panel } = spec;
  const range = [{ from: pivot, to: pivot }, { to: pivot }][turn];
  if (!range) return spec;
  if (sliding) return { ...spec, sliding: { ...sliding, ...range } };
  if (panel) return { ...spec, panel: { ...panel, ...range } };
  if (typeof as_of !== 'object') return spec;
  return { ...spec, as_of: Array.isArray(as_of) ? as_of.slice(0, turn + 1) : { ...as_of, to: as_of.from } };
}

/** Intervals are stored as text, in the columns that the files' metadata names. */
async function readPartitions(files: string) {
  const { rows } = await engine.query(
    `SELECT decode(value) AS names FROM parquet_kv_metadata('${files}') WHERE key = 'windrow_intervals' LIMIT 1`,
  );
  const casts = JSON.parse(String(rows[0]?.names ?? '[]')).map(
    (name: string) => `CAST(${name} AS INTERVAL) AS ${name}`,
  );
  const replaced = casts.length > 0 ? ` REPLACE (${casts.join(', ')})` : '';
  return engine.query(`SELECT *${replaced} FROM read_parquet('${files}', hive_partitioning = false)`);
}

async function complaintAbout(testCase: Case, history: Files[], pivot: string): Promise<string | undefined> {
  const root = folderWith();
  const output = path.join(root, 'out');
  const inFiles = (spec: Spec): SpecInput =>
    JSON.parse(JSON.stringify(spec), (key, value) => (key === 'source' ? path.join(root, value.table) : value));
  for (const [turn, files] of history.entries()) {
    const tables = { ...testCase.tables };
    for (const [name, table] of Object.entries(tables)) {
      const [parts = [], before = []] = [files[name], history[turn - 1]?.[name]];
      mkdirSync(path.join(root, name), { recursive: true });
      for (let index = 0; index < Math.max(parts.length, before.length); index++) {
        const [rows, file] = [parts[index], path.join(root, name, `${index}.parquet`)];
        if (!rows) rmSync(file);
        if (!rows || rows === before[index]) continue;
        await engine.load({ part: { ...table, rows } });
        await engine.query(`COPY part TO '${file}'`);
      }
      tables[name] = { ...table, rows: parts.flat() };
    }
    const now = { ...testCase, tables, spec: specAt(turn, testCase.spec, pivot) };
    await run(inFiles(now.spec), { output, incremental: true, threads: 1 });
    const expected = { ...evaluate(now), sortedBy: [] };
    const actual =
      globSync('*/*.parquet', { cwd: output }).length > 0
        ? await readPartitions(`${output}/*/*.parquet`)
        : { columns: [...expected.leading, ...expected.features], rows: [] };
    const complaint = difference(expected, actual);
    if (complaint) return `After run ${turn + 1}, ${complaint}\n${describeCase(now)}`;
  }
  return undefined;
}

it.each([
  ['as_of', 8, (scene: Scene) => asOfCase(scene)],
  ['as_of, keeping the rows', 1, keptRowsCase],
  ['sliding', 5, slidingCase],
  ['sliding, repeating the rows', 2, repeatedRowsCase],
  ['panel', 5, panelCase],
  ['panel, filling the rows', 3, filledRowsCase],
  ['two steps', 3, chainedCase],
])('%s', { timeout: TIMEOUT }, async (name, runs, make) => {
  const draw = (dice: Dice): [Case, Files[], string] => {
    const scene = new Scene(dice);
    const testCase = make(scene);
    const pivot = timeText(new Time('DATE', scene.pivot));
    return isPartitioned(testCase) ? [testCase, drawHistory(dice, testCase), pivot] : draw(dice);
  };
  await expect(forAll({ name, runs, draw }, (drawn) => complaintAbout(...drawn))).resolves.toBeUndefined();
});
