import { z } from 'zod';
import { sourceSchema } from './source-schema.js';
import { anyCase, columns, oneOrMore, text, textOrNumber } from './value-schemas.js';

export const timeSchema = z.union([
  text,
  z.strictObject({
    column: text.describe('The column that holds the time.'),
    type: anyCase(['DATE', 'TIMESTAMP', 'TIMESTAMPTZ'])
      .optional()
      .describe('DATE, TIMESTAMP or TIMESTAMPTZ, for when the data is not at hand to tell.'),
    format: text.optional().describe('How a text column spells its times, such as `%d.%m.%Y`.'),
    unit: z.enum(['s', 'ms', 'us', 'ns']).optional().describe('What a numeric column counts since 1970.'),
  }),
]);

export const asOfSchema = z.union([
  textOrNumber,
  z.array(textOrNumber).min(1),
  z.strictObject({
    from: textOrNumber.describe('The first time.'),
    to: textOrNumber.describe('The last time, included.'),
    every: textOrNumber.describe('The distance between times, such as `1mo`.'),
  }),
]);

export const labelsSchema = z.strictObject({
  source: sourceSchema.describe('Where the label rows come from.'),
  time: timeSchema.optional().describe('The label column that anchors the windows.'),
  keys: z
    .record(z.string(), text)
    .optional()
    .describe('The label column for each entity column, where their names differ.'),
});

export const slidingSchema = z.strictObject({
  every: textOrNumber.optional().describe('The distance between window ends. Default: `1d`.'),
  from: textOrNumber.optional().describe('The earliest window end to keep.'),
  to: textOrNumber.optional().describe('The latest window end to keep. A date covers its whole day.'),
  column: text.optional().describe('The name of the output column. Default: `window_end`.'),
});

export const panelSchema = z.strictObject({
  unit: text.optional().describe('The period: day, week, month, quarter or year.'),
  week_start: textOrNumber.optional().describe('The day that a week begins on. Default: Monday.'),
  from: textOrNumber.optional().describe('The first period, as a date in it, its label or its code.'),
  to: textOrNumber.optional().describe('The last period, included.'),
  fill: z
    .union([z.boolean(), z.enum(['gaps', 'since_first'])])
    .optional()
    .describe(
      "Whether periods without events get a row. `since_first` starts at each entity's first event. Default: true.",
    ),
  column: text.optional().describe('The name of the output column. Default: `smvTime`.'),
});

const BOUNDS = '`current_row`, a number (negative looks back) or a duration such as `-7d`';

export const frameSchema = z.strictObject({
  partition_by: columns.optional().describe('What rows must share to be in one frame.'),
  order_by: oneOrMore(text).optional().describe('The order of rows: `expr [asc|desc] [nulls first|last]`.'),
  type: anyCase(['rows', 'row', 'range'])
    .optional()
    .describe('Whether the bounds count `rows` (the default) or span a `range` of values.'),
  start: textOrNumber.optional().describe(`Where the frame begins: \`unbounded_preceding\`, ${BOUNDS}.`),
  end: textOrNumber.optional().describe(`Where the frame ends: \`unbounded_following\`, ${BOUNDS}.`),
});
