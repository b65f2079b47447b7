import { cast, column, expr } from '../expression/build.js';
import { HOLIDAY_LIST } from '../expression/business-days.js';
import type { HolidayTable } from '../resolve/model.js';
import type { Builder } from './builder.js';
import { Inputs } from './inputs.js';

/** Reads a source of holidays into the one row that the edges of business days look up. */
export function addHolidays(builder: Builder, { table, input, date }: HolidayTable): void {
  const rows = builder.tableOf(new Inputs(builder, undefined).read(input).table, 'holiday_rows');
  const name = builder.name('holiday');
  const { dialect } = builder;
  // With no schema, the column's name is not known.
  const from = date
    ? rows
    : builder.add('holiday_dates', {
        text: `SELECT * FROM ${dialect.quoteName(rows)} AS holidays(${dialect.quoteName(name)})`,
        reads: [rows],
      });
  const dates = builder.reduce({ reducer: 'collect', args: [date ?? cast(column(name), 'DATE')] });
  builder.add(table, {
    comment: 'One row, with the list of holidays.',
    items: [{ name: HOLIDAY_LIST, value: expr`coalesce(${dates}, [])` }],
    from,
  });
}
