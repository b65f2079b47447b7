import type { SpecPath } from '../diagnostics/problem.js';
import { fail } from '../diagnostics/windrow-error.js';
import { cast } from '../expression/build.js';
import { isTemporal } from '../expression/data-type.js';
import type { Expr } from '../expression/tree.js';
import { namesHolidaySource } from '../spec/list-sources.js';
import { listOf } from '../spec/lists.js';
import type { SettingsSpec } from '../spec/schema.js';
import { holidaysOn } from '../time/business-days.js';
import type { Holidays } from '../time/units.js';
import { epochDayOf, parseTime } from '../time/written-time.js';
import type { Context } from './context.js';
import { sourceRows } from './input.js';
import { asRead, type Shape } from './shape.js';

/** The dates that a spec lists, or that a run has read from their source. Otherwise the SQL reads them. */
export function resolveHolidays(
  written: NonNullable<SettingsSpec['holidays']>,
  path: SpecPath,
  zone: string,
  context: Context,
): Holidays {
  if (!namesHolidaySource(written)) {
    const pathOf = (index: number): SpecPath => (Array.isArray(written) ? [...path, index] : path);
    const dates = listOf<unknown>(written).map((item, index) =>
      context.attempt({ path: pathOf(index) }, () => readDate(String(item))),
    );
    return holidaysOn(dates.filter((day) => day !== undefined));
  }
  const rows = sourceRows(path, context);
  if (rows.source?.nested) {
    const hint = 'Write its output to a file, and name that.';
    context.report({
      code: 'invalid_value',
      message: 'Holidays cannot come from another spec.',
      hint,
      place: { path },
    });
  }
  const date = rows.shape.open
    ? undefined
    : context.attempt({ path }, () => holidayColumn(rows.shape, zone, rows.source?.bound?.typesGuessed));
  const known = rows.source?.bound?.holidays;
  if (known) return holidaysOn(known);
  const table = `_windrow_${(context.checked.idPrefix + path.join('.')).replace(/\W/g, '_')}`;
  context.holidayTables.set(table, { table, input: { ...rows, conversions: [], conditions: [], added: [] }, date });
  return { key: table };
}

function readDate(text: string): number {
  const time = parseTime(text);
  if (time.kind !== 'date')
    fail('invalid_time', `A holiday is a date, and \`${text}\` is not.`, 'Write one such as `2024-12-25`.');
  return epochDayOf(time.micros);
}

/** The dates in a source of holidays: its one column of times, or its only column if that is text. */
export function holidayColumn({ columns }: Shape, zone: string, typesGuessed = false): Expr {
  // In a text file, a column stays text only if some value is no date. A cast would read `2024-01-1x` as the first.
  const asText = !typesGuessed && columns.length === 1 && columns[0]?.type?.family === 'text';
  const [found, another] = asText ? columns : columns.filter(({ type }) => isTemporal(type));
  if (!found || another) {
    const advice = found
      ? 'Select one in a `{sql: …}` source.'
      : 'In a text file or a workbook, give one the type `date` or `spreadsheet_date` under `types`. Otherwise cast it in a `{sql: …}` source.';
    fail(
      'type_mismatch',
      `A source of holidays needs exactly one date column, and this has ${found ? 'several' : 'none'}.`,
      `Its columns are ${columns.map(({ name }) => `\`${name}\``).join(', ')}. ${advice}`,
    );
  }
  return cast(asRead(found, zone), 'DATE');
}
