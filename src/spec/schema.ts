import { z } from 'zod';
import { asOfSchema, frameSchema, labelsSchema, panelSchema, slidingSchema, timeSchema } from './anchor-schemas.js';
import { lookupSchema } from './lookup-schema.js';
import { sourceSchema } from './source-schema.js';
import { columns, expression, oneOrMore, text, textOrNumber } from './value-schemas.js';

// Shapes only: the resolver reads windows, times and expressions, and words the errors about them.

const settingsSchema = z.strictObject({
  entity: columns.optional().describe('The key column or columns. `[]` puts all events in one group.'),
  time: timeSchema.optional().describe('The column that says when an event happened.'),
  timezone: text.optional().describe('The IANA zone of the calendar and of times without a zone. Default: UTC.'),
  where: oneOrMore(text).optional().describe('A condition that rows must meet, or a list of them.'),
  windows: oneOrMore(textOrNumber)
    .optional()
    .describe('Windows such as `30d`, `mtd`, `last 5`, `next 7d` or `all`. `{window}` makes a column for each.'),
  closed: z
    .enum(['left', 'right', 'both', 'none'])
    .optional()
    .describe("Which edges belong to a window. Default: left, which leaves out the anchor's own instant."),
  tiebreak: columns.optional().describe('Columns that settle the order of events with the same time.'),
  ties: z
    .enum(['together', 'ordered'])
    .optional()
    .describe("For `each_row`. `ordered` sets the events at a row's own time before or after it. Default: together."),
  holidays: z
    .union([z.array(z.string()), sourceSchema])
    .optional()
    .describe('Dates that are no business days: a list, or a source with one date column.'),
  known_at: timeSchema.optional().describe('The column that says when a row arrived. Earlier anchors do not see it.'),
  complete_until: textOrNumber
    .optional()
    .describe('The source holds every event before this time, or `last_event`. A target that ends later is NULL.'),
  lookups: z
    .record(z.string(), lookupSchema)
    .optional()
    .describe('Tables with one row for a key, or for a key at a time. `name.column` reads the matching row.'),
  category: text.optional().describe('The heading that the catalog files the features under.'),
});

const featureObjectSchema = settingsSchema.pick({ where: true, windows: true, closed: true, category: true }).extend({
  expr: expression.describe('A SQL expression. Its aggregates see the events in the window.'),
  for: z
    .record(z.string(), z.union([expression, z.array(expression).min(1), z.record(z.string(), expression)]))
    .optional()
    .describe('Variables, each with a list or a map of values. Every combination makes a feature.'),
  default: z.unknown().optional().describe('The value to give in place of NULL.'),
  description: z
    .union([z.string(), z.record(z.string(), z.string())])
    .optional()
    .describe('Text for the catalog, or a text for each field of a struct.'),
  frame: frameSchema.optional().describe("A frame to use in place of the step's."),
});

const featuresSchema = z
  .record(z.string(), z.union([expression, featureObjectSchema]))
  .describe('The output columns: each name with its expression, or with `{expr, …}`.');

const featureSetSchema = settingsSchema.extend({
  name: z.string().min(1).optional().describe('Names the set, so that live features can be given its events.'),
  source: sourceSchema.optional().describe("The set's own events. Default: the step's input."),
  keys: z
    .record(z.string(), expression)
    .optional()
    .describe("What each of the set's entity columns equals in the output row. Such a set adds no rows."),
  features: featuresSchema,
});

const stepSchema = settingsSchema.extend({
  as_of: asOfSchema.optional().describe('When to compute: a time, a list, `{from, to, every}`, `today` or `each_row`.'),
  labels: labelsSchema.optional().describe('Computes the features for each label row, at its own time.'),
  sliding: slidingSchema.optional().describe('Computes the features at evenly spaced window ends.'),
  panel: panelSchema.optional().describe('Computes the features for each calendar period.'),
  frame: frameSchema.optional().describe('Computes the features for each row, over the rows around it.'),
  regroup: columns.optional().describe('Groups by these columns, without regard to time.'),
  entities: z
    .enum(['seen', 'active', 'all'])
    .optional()
    .describe('Who gets a row under `as_of`: those seen by then (the default), active in a window, or all.'),
  rows: z.boolean().optional().describe('Under `as_of`, keeps each input row and computes row by row.'),
  group_by: columns.optional().describe('Columns to group by, besides the entity.'),
  features: featuresSchema.optional(),
  feature_sets: oneOrMore(featureSetSchema)
    .optional()
    .describe('More features, with their own source or settings, at the same anchors.'),
  unnest: z.boolean().optional().describe('Turns the fields of each struct feature into columns.'),
  drop: columns.optional().describe('Columns to leave out of the output. Names may hold `{window}`.'),
});

const limit = z.int().positive().optional();

export const specSchema = z.strictObject({
  version: z.literal(1).optional().describe('The version of the spec language.'),
  source: sourceSchema,
  ...stepSchema.shape,
  steps: oneOrMore(stepSchema).optional().describe("Steps to run in turn, each on the previous one's output."),
  $schema: text.optional().describe('Where an editor finds the JSON Schema of a spec written in JSON.'),
  limits: z
    .strictObject({
      rows: limit.describe('The most rows that a sliding step may give.'),
      rows_per_event: limit.describe('The most rows that one event may be repeated into.'),
      periods: limit.describe('The most times or periods that a step may have.'),
      columns: limit.describe('The most output columns.'),
    })
    .optional()
    .describe('Changes the guards against a result far larger than was meant.'),
});

export type Spec = z.infer<typeof specSchema>;
export type StepSpec = z.infer<typeof stepSchema>;
export type FeatureSetSpec = z.infer<typeof featureSetSchema>;
export type FeatureSpec = z.infer<typeof featureObjectSchema>;
export type SettingsSpec = z.infer<typeof settingsSchema>;
export type FrameSpec = z.infer<typeof frameSchema>;
export type PanelSpec = z.infer<typeof panelSchema>;
export type SlidingSpec = z.infer<typeof slidingSchema>;
export type LabelsSpec = z.infer<typeof labelsSchema>;
export type AsOfSpec = z.infer<typeof asOfSchema>;
export type TimeSpec = z.infer<typeof timeSchema>;
