import type { Case } from '../../reference/spec.js';
import { type Row, type Table, Time } from '../../reference/values.js';
import type { Dice } from './dice.js';

// Times that DuckDB has and Spark lacks. They are put into a finished case.

function changingTimes(table: Table, change: (time: Time, column: string) => Time): Table {
  const changed = (row: Row): Row =>
    Object.fromEntries(
      Object.entries(row).map(([column, value]) => [column, value instanceof Time ? change(value, column) : value]),
    );
  return { ...table, rows: table.rows.map(changed) };
}

function withInfinities(dice: Dice, table: Table): Table {
  const rate = Math.min(0.08, 4 / table.rows.length);
  return changingTimes(table, (time) =>
    dice.chance(rate) ? new Time(time.type, dice.pick([Infinity, -Infinity])) : time,
  );
}

/** Only whole microseconds come before 1970, and none is half over: there, versions of DuckDB cast differently. */
function withNanoseconds(dice: Dice, table: Table): Table {
  if (table.types.ts !== 'TIMESTAMP') return table;
  const { rows } = changingTimes(table, (time, column) =>
    column === 'ts' && time.micros > 0 ? new Time(time.type, time.micros, dice.pick([0, 0, 1, 2, 499])) : time,
  );
  return { types: { ...table.types, ts: 'TIMESTAMP_NS' }, rows };
}

export function withOddTimes(dice: Dice, testCase: Case): Case {
  // Only a schema tells the compiler of nanoseconds.
  const [nanoseconds, infinities] = [testCase.typed && dice.chance(0.4), dice.chance(0.25)];
  const tables = Object.entries(testCase.tables).map(([name, table]) => {
    const fine = nanoseconds ? withNanoseconds(dice, table) : table;
    return [name, infinities ? withInfinities(dice, fine) : fine];
  });
  return { ...testCase, tables: Object.fromEntries(tables) };
}
