import { cast, expr, notNull, text, typed, when } from '../../expression/build.js';
import { cellOf, cellStart, floorDivide, momentOf } from '../../expression/clock.js';
import { BIGINT, type DataType, TIMESTAMP, VARCHAR } from '../../expression/data-type.js';
import type { Expr } from '../../expression/tree.js';
import { DAY_GRID } from '../../time/grid.js';
import {
  codePrefix,
  gridOfPeriods,
  parsePeriodUnit,
  parseWeekday,
  type PeriodKind,
  periodKind,
  type PeriodUnit,
  PERIOD_UNITS,
  typeName,
  WEEKDAYS,
} from '../../time/period-kind.js';
import { UTC } from '../../time/zone.js';
import { textOf } from '../parameters.js';
import type { ScalarFunction, ScalarTable } from '../scalar.js';

/** The code of the period that starts at a TIMESTAMP. */
export function codeOfStart(kind: PeriodKind, start: Expr): Expr {
  const digits = { day: '%Y%m%d', week: '%Y%m%d', month: '%Y%m', quarter: '%Y0', year: '%Y' }[kind.unit];
  const code = expr`strftime(${start}, ${text(codePrefix(kind) + digits)})`;
  return typed(kind.unit === 'quarter' ? expr`${code} || CAST(quarter(${start}) AS VARCHAR)` : code, VARCHAR);
}

/** What each unit's codes look like to LIKE. */
const PATTERNS: Record<PeriodUnit, string> = {
  day: 'D________',
  week: 'W%________',
  month: 'M______',
  quarter: 'Q____0_',
  year: 'Y____',
};

function startOf(code: Expr, unit: PeriodUnit): Expr {
  if (unit === 'day' || unit === 'week') return expr`@parseTime(substring(${code}, length(${code}) - 7), '%Y%m%d')`;
  const year = expr`CAST(substring(${code}, 2, 4) AS INTEGER)`;
  const part = expr`CAST(substring(${code}, 6) AS INTEGER)`;
  const month = { month: part, quarter: expr`${part} * 3 - 2`, year: expr`1` }[unit];
  return cast(expr`make_date(${year}, ${month}, 1)`, 'TIMESTAMP');
}

function indexOf(code: Expr, unit: PeriodUnit): Expr {
  const start = startOf(code, unit);
  // Whichever day a week starts on, week 0 starts within the seven days up to 1970-01-01.
  return unit === 'week'
    ? floorDivide(expr`${cellOf(DAY_GRID, start)} + 6`, 7)
    : cellOf(gridOfPeriods(periodKind(unit)), start);
}

function labelOf(code: Expr, unit: PeriodUnit): Expr {
  if (unit === 'quarter') return expr`substring(${code}, 2, 4) || '-Q' || substring(${code}, 7)`;
  const format = { day: '%Y-%m-%d', week: 'Week of %Y-%m-%d', month: '%Y-%m', year: '%Y' }[unit];
  return expr`strftime(${startOf(code, unit)}, ${text(format)})`;
}

function typeOf(code: Expr, unit: PeriodUnit): Expr {
  if (unit !== 'week') return text(unit);
  const kinds = WEEKDAYS.slice(1).map((day) => periodKind(unit, day));
  const branches = kinds.flatMap((kind) => [expr`${code} LIKE ${text(`${codePrefix(kind)}%`)}`, text(typeName(kind))]);
  return { kind: 'case', args: [...branches, text(unit)] };
}

function ofCode(
  name: string,
  summary: string,
  type: DataType,
  read: (code: Expr, unit: PeriodUnit) => Expr,
): ScalarFunction {
  return {
    usage: `${name}(code)`,
    summary,
    parameters: ['value'],
    lower: (_, code) => {
      const known = code.type?.periodUnit;
      // The type alone does not read the code, and so would not be NULL with it.
      if (known) return typed(when(read === typeOf ? notNull(code) : undefined, read(code, known)), type);
      const args = PERIOD_UNITS.flatMap((unit) => [expr`${code} LIKE ${text(PATTERNS[unit])}`, read(code, unit)]);
      return { kind: 'case', args, type };
    },
  };
}

export const PERIODS: ScalarTable = {
  toSmvTime: {
    usage: 'toSmvTime(time, unit[, week_start])',
    summary: 'The code of the period that holds a time, such as `M202406`.',
    parameters: ['value', 'word', 'word'],
    optional: 1,
    lower: ({ zone }, time, unit, weekStart?: Expr) => {
      const kind = periodKind(parsePeriodUnit(textOf(unit) ?? ''), parseWeekday(textOf(weekStart) ?? 'Monday'));
      const wall = time.type || zone !== UTC ? cast(time, 'TIMESTAMP') : momentOf(time, zone).wall;
      const grid = gridOfPeriods(kind);
      return codeOfStart(kind, kind.unit === 'week' ? cellStart(grid, cellOf(grid, wall)) : wall);
    },
  },
  smvTimeToType: ofCode('smvTimeToType', "The period's type, such as `month`.", VARCHAR, typeOf),
  smvTimeToIndex: ofCode('smvTimeToIndex', "The period's index. The one that holds 1970-01-01 is 0.", BIGINT, indexOf),
  smvTimeToLabel: ofCode('smvTimeToLabel', "The period's label, such as `2024-06`.", VARCHAR, labelOf),
  smvTimeToTimestamp: ofCode('smvTimeToTimestamp', "The period's start.", TIMESTAMP, startOf),
};
