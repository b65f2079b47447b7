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
import type { Case } from '../reference/spec.js';
import type { Row } from '../reference/values.js';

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

async function complaintAbout(testCase: Case, history: Files[]): Promise<string | undefined> {
  const root = folderWith();
  const output = path.join(root, 'out');
  const spec = JSON.parse(JSON.stringify(testCase.spec), (key, value) =>
    key === 'source' ? path.join(root, value.table) : value,
  );
  for (const [turn, files] of history.entries()) {
    const tables = { ...testCase.tables };
    for (const [name, table] of Object.entries(tables)) {
      const [now = [], before = []] = [files[name], history[turn - 1]?.[name]];
      mkdirSync(path.join(root, name), { recursive: true });
      for (let index = 0; index < Math.max(now.length, before.length); index++) {
        const [rows, file] = [now[index], path.join(root, name, `${index}.parquet`)];
        if (!rows) rmSync(file);
        if (!rows || rows === before[index]) continue;
        await engine.load({ part: { ...table, rows } });
        await engine.query(`COPY part TO '${file}'`);
      }
      tables[name] = { ...table, rows: now.flat() };
    }
    await run(spec as SpecInput, { output, incremental: true, threads: 1 });
    const expected = { ...evaluate({ ...testCase, tables }), sortedBy: [] };
    const actual =
      globSync('*/*.parquet', { cwd: output }).length > 0
        ? await engine.query(`FROM read_parquet('${output}/*/*.parquet', hive_partitioning = false)`)
        : { columns: [...expected.leading, ...expected.features], rows: [] };
    const complaint = difference(expected, actual);
    if (complaint) return `After run ${turn + 1}, ${complaint}\n${describeCase({ ...testCase, tables })}`;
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
  const draw = (dice: Dice): [Case, Files[]] => {
    const testCase = make(new Scene(dice));
    return isPartitioned(testCase) ? [testCase, drawHistory(dice, testCase)] : draw(dice);
  };
  await expect(forAll({ name, runs, draw }, (drawn) => complaintAbout(...drawn))).resolves.toBeUndefined();
});
