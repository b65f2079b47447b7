import { expect, test } from 'vitest';
import { Day, Month, parsePeriod, Quarter, toSql, Week, Year } from '../../src/index.js';
import { DAY, periodCode, periodStart, WEEKDAYS } from '../reference/calendar.js';
import type { PeriodUnit } from '../reference/spec.js';
import { parseTime, range, show, Time, type Value } from '../reference/values.js';
import { openDuckDB } from './support/duckdb-engine.js';

type Period = ReturnType<typeof parsePeriod>;
type PeriodOfDate = (year: number, month: number, day: number) => Period;

const KINDS: { unit: PeriodUnit; weekStart?: string; periodOf: PeriodOfDate }[] = [
  { unit: 'day', periodOf: (year, month, day) => new Day(year, month, day) },
  { unit: 'week', periodOf: (year, month, day) => new Week(year, month, day) },
  ...WEEKDAYS.map((weekStart) => ({
    unit: 'week' as const,
    weekStart,
    periodOf: (year: number, month: number, day: number) => new Week(year, month, day, weekStart),
  })),
  { unit: 'month', periodOf: (year, month) => new Month(year, month) },
  { unit: 'quarter', periodOf: (year, month) => new Quarter(year, Math.ceil(month / 3)) },
  { unit: 'year', periodOf: (year) => new Year(year) },
];

const [FIRST, LAST] = [parseTime('1900-01-01').micros, parseTime('2100-12-31').micros];
const types = { day: 'DATE' };

const engine = await openDuckDB();
const everyDay = range((LAST - FIRST) / DAY + 1).map((index) => FIRST + index * DAY);
await engine.load({ days: { types, rows: everyDay.map((wall) => ({ day: new Time('DATE', wall) })) } });

function attributesOf({ smvTime, timeType, timeIndex, timeLabel }: Period): Value[] {
  return [smvTime, timeType, timeIndex, timeLabel];
}

test.for(KINDS)('$unit $weekStart: the library equals the SQL on every day from 1900 to 2100', async (kind) => {
  const { unit, weekStart, periodOf } = kind;
  const features = {
    code: `toSmvTime(day, '${unit}'${weekStart ? `, '${weekStart}'` : ''})`,
    type: 'smvTimeToType(code)',
    index: 'smvTimeToIndex(code)',
    label: 'smvTimeToLabel(code)',
    start: 'smvTimeToTimestamp(code)',
  };
  const sql = toSql({ source: { table: 'days' }, features }, { schema: { source: types } });
  const { rows } = await engine.query(`SELECT code, type, index, label, start FROM (${sql}) ORDER BY day`);
  expect(rows).toHaveLength(everyDay.length);

  const disagreements: string[] = [];
  const check = (what: string, actual: Value, expected: Value): void => {
    if (show(actual) !== show(expected)) disagreements.push(`${what} is ${show(actual)}, not ${show(expected)}`);
  };
  let previous: Period | undefined;
  for (const [position, wall] of everyDay.entries()) {
    const { start = null, ...attributes } = rows[position] ?? {};
    const date = new Date(wall / 1000);
    const period = periodOf(date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate());
    check(`The SQL's period of day ${wall / DAY}`, Object.values(attributes), attributesOf(period));
    if (wall === 0) check('The index at the epoch', period.timeIndex, 0);
    if (period.smvTime === previous?.smvTime) continue;

    const firstDay = previous ? wall : periodStart(wall, unit, weekStart);
    check('The code', period.smvTime, periodCode(periodStart(wall, unit, weekStart), unit, weekStart));
    check(`The start of ${period.smvTime}`, start, new Time('TIMESTAMP', firstDay));
    check('The parsed code', attributesOf(parsePeriod(period.smvTime)), attributesOf(period));
    if (previous) check(`The index of ${period.smvTime}`, period.timeIndex, previous.timeIndex + 1);
    previous = period;
  }
  expect(disagreements.slice(0, 5)).toEqual([]);
});
