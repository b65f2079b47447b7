import { z } from 'zod';
import { timeSchema } from './anchor-schemas.js';
import { sourceSchema } from './source-schema.js';
import { columns, expression, oneOrMore, text, textOrNumber } from './value-schemas.js';

export const lookupSchema = z.strictObject({
  source: sourceSchema,
  keys: z
    .union([text, z.array(text), z.record(z.string(), expression)])
    .describe('Columns with the same name on both sides, or an expression for each key column of the lookup.'),
  where: oneOrMore(text).optional().describe("A condition that the lookup's rows must meet, or a list of them."),
  time: timeSchema.optional().describe('The column that says when a version starts.'),
  strict: z.boolean().optional().describe('Whether to leave out a version that starts at the very time asked.'),
  until: timeSchema.optional().describe('The column that says when a version ends. NULL is never.'),
  max_age: textOrNumber.optional().describe('How old a version may be and still match, such as `2h`.'),
  known_at: timeSchema.optional().describe('The column that says when a version arrived.'),
  tiebreak: columns.optional().describe('Of rows with one key and time, the greatest in these columns wins.'),
});

export type LookupSpec = z.infer<typeof lookupSchema>;

/** Each key column of a lookup, with the text of what it must equal. */
export function keysOfLookup({ keys }: LookupSpec): { column: string; equals?: string }[] {
  if (typeof keys === 'string') return [{ column: keys }];
  if (Array.isArray(keys)) return keys.map((column) => ({ column }));
  return Object.entries(keys).map(([column, equals]) => ({ column, equals: String(equals) }));
}
