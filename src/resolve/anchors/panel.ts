import type { SpecPath } from '../../diagnostics/problem.js';
import { fail, WindrowError } from '../../diagnostics/windrow-error.js';
import type { PanelSpec } from '../../spec/schema.js';
import { durationOf } from '../../time/duration.js';
import { cellAt, cellLength } from '../../time/grid.js';
import {
  gridOfPeriods,
  parsePeriodUnit,
  parseWeekday,
  type PeriodKind,
  periodKind,
  typeName,
  WEEKDAYS,
} from '../../time/period-kind.js';
import { kindOfCode, parsePeriod } from '../../time/period.js';
import { DAY, lengthRange } from '../../time/units.js';
import type { Window } from '../../time/window.js';
import { epochDay, parseTime, type WrittenTime } from '../../time/written-time.js';
import { type Context, overLimit } from '../context.js';
import type { PanelAnchor } from '../model.js';
import { checkOrder, roughExtent } from './time-range.js';

const ONE_PERIOD = { day: 'd', week: 'w', month: 'mo', quarter: 'q', year: 'y' } as const;

export function resolvePanel(spec: PanelSpec, path: SpecPath, context: Context): PanelAnchor {
  const period = context.attempt({ path, onKey: true }, () => readKind(spec, path, context)) ?? periodKind('month');
  const [from, to] = (['from', 'to'] as const).map((end) =>
    spec[end] === undefined
      ? undefined
      : context.attempt({ path: [...path, end] }, () => readEnd(String(spec[end]).trim(), end)),
  );
  const grid = gridOfPeriods(period);
  const [first, last] = [from, to].map((time) =>
    time && time.kind !== 'today' ? cellAt(grid, time.micros) : undefined,
  );
  if (first !== last) checkOrder({ from, to }, spec, path, context);
  const count =
    first !== undefined && last !== undefined
      ? last - first + 1
      : roughExtent(from, to) / lengthRange(cellLength(grid))[1];
  if (count > context.limits.periods) {
    const problem = overLimit(
      'periods',
      context.limits,
      count,
      'This panel has about # periods',
      'Narrow `from` and `to`',
    );
    context.report({ ...problem, place: { path, onKey: true } });
  }
  return { kind: 'panel', column: spec.column ?? 'smvTime', period, from, to, fill: spec.fill ?? true };
}

/** The window that covers just the period. */
export function periodWindow({ unit }: PeriodKind): Window {
  return { kind: 'length', length: durationOf(1, ONE_PERIOD[unit]), name: unit, description: unit };
}

function readKind(spec: PanelSpec, path: SpecPath, context: Context): PeriodKind {
  const { unit: writtenUnit, week_start: writtenStart } = spec;
  const unit =
    writtenUnit === undefined
      ? undefined
      : (context.attempt({ path: [...path, 'unit'] }, () => parsePeriodUnit(writtenUnit)) ?? 'month');
  const weekStart =
    writtenStart === undefined
      ? undefined
      : context.attempt(
          { path: [...path, 'week_start'] },
          () => WEEKDAYS[Number(writtenStart) - 1] ?? parseWeekday(String(writtenStart)),
        );
  const codes = (['from', 'to'] as const).flatMap((end) => {
    const kind = kindOfCode(String(spec[end]));
    return kind ? [{ end, kind, code: String(spec[end]) }] : [];
  });
  const implied = codes[0];
  const kind = periodKind(
    unit ??
      implied?.kind.unit ??
      fail('missing_key', 'A panel needs a `unit`.', 'Add `unit: month`, or give `from` as a code such as `M202401`.'),
    weekStart ?? implied?.kind.weekStart,
  );
  const odd = codes.find((one) => typeName(one.kind) !== typeName(kind));
  if (odd) {
    const other = odd === implied || unit ? "the panel's unit" : `\`${implied?.code}\``;
    throw new WindrowError({
      code: 'invalid_time',
      message: `\`${odd.code}\` is a ${typeName(odd.kind)}, but ${other} is a ${typeName(kind)}.`,
      hint: `Write a code of the same unit, or a date inside the ${kind.unit}.`,
      place: { path: [...path, odd.end] },
    });
  }
  if (weekStart && kind.unit !== 'week')
    context.warnings.add(`\`week_start\` does nothing in a panel of ${kind.unit}s.`);
  return kind;
}

/** A time inside the period that a code, a label or a date names. A longer period's label gives its first or last day. */
function readEnd(text: string, end: 'from' | 'to'): WrittenTime {
  if (kindOfCode(text)) return parseTime(parsePeriod(text).startDate);
  const label = /^(\d{4})(?:-(\d\d?)|-?Q([1-4]))?$/i.exec(text);
  if (!label) return parseTime(text.replace(/^week of /i, ''));
  const [year, month, quarter] = label.slice(1).map((part) => (part ? Number(part) : undefined));
  const [firstMonth, lastMonth] =
    month === undefined ? (quarter ? [quarter * 3 - 2, quarter * 3] : [1, 12]) : [month, month];
  const days = end === 'from' ? [1] : [31, 30, 29, 28];
  const day = days
    .map((one) => epochDay(year ?? 0, end === 'from' ? firstMonth : lastMonth, one))
    .find((one) => one !== undefined);
  if (day === undefined)
    fail(
      'invalid_time',
      `There is no ${text} in the calendar.`,
      'Write a label such as `2024-06`, `2024-Q2` or `2024`.',
    );
  return { kind: 'date', micros: BigInt(day) * BigInt(DAY) };
}
