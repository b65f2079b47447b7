import { z } from 'zod';

const paths = z.union([z.string().min(1), z.array(z.string().min(1)).min(1)]);

const texts = z.union([z.string(), z.array(z.string())]);
const dateFormats = z.union([z.string().min(1), z.array(z.string().min(1)).min(1)]);

const columnTypeSchema = z.enum([
  'text',
  'integer',
  'number',
  'boolean',
  'date',
  'timestamp',
  'timestamptz',
  'spreadsheet_date',
]);

export const fileSourceSchema = z.strictObject({
  path: paths.describe('A file, folder, glob or URL, or a list of them, relative to the spec file.'),
  format: z
    .enum(['parquet', 'csv', 'json', 'excel', 'arrow', 'delta'])
    .optional()
    .describe('The file format, where neither the extension nor the first bytes tell.'),
  version: z.int().min(0).optional().describe('The version of a Delta table. By default, the newest.'),
  encoding: z.string().min(1).optional().describe('The encoding of a text file, such as `utf-16le` or `windows-1250`.'),
  delimiter: z.string().min(1).max(4).optional().describe('What separates the fields of a CSV file.'),
  quote: z.string().max(1).optional().describe('What encloses a CSV field: `"` by default, or empty for nothing.'),
  escape: z.string().length(1).optional().describe('What precedes a quote inside quotes. By default, another quote.'),
  skip: z.int().min(0).optional().describe('How many lines stand above the header, empty ones included.'),
  footer: z.int().min(0).optional().describe('How many rows at the end hold totals or notes, not counting empty ones.'),
  header: z
    .union([z.boolean(), z.array(z.string().min(1)).min(1)])
    .optional()
    .describe('Whether the first row names the columns, or the names for a file that has no such row.'),
  ragged: z.boolean().optional().describe('Whether a CSV row may stop early, leaving its last columns NULL.'),
  sheet: z
    .union([z.string().min(1), z.int().min(1)])
    .optional()
    .describe('The sheet of a workbook, by name or counted from 1.'),
  records: z.string().min(1).optional().describe('The key that holds the rows, in a JSON file that is one object.'),
  decimal: z.enum(['.', ',']).optional().describe('The decimal mark.'),
  thousands: z.enum([',', '.', ' ', "'", '']).optional().describe('The thousands separator, or empty for none.'),
  null_values: texts.optional().describe('Texts that mean NULL in every column, besides the empty field.'),
  trim: z.boolean().optional().describe('Whether spaces around a text are dropped. They are by default.'),
  normalize: z
    .boolean()
    .optional()
    .describe('Whether letters and their accents are joined (NFC). They are by default.'),
  types: z
    .record(z.string(), columnTypeSchema)
    .optional()
    .describe('The types of columns in CSV, JSON and Excel files.'),
  date_formats: z
    .record(z.string(), dateFormats)
    .optional()
    .describe('How columns spell their dates, each as one or more patterns such as `%d/%m/%Y`.'),
  partitions: z.boolean().optional().describe('Whether folders named `key=value` add columns. They do by default.'),
});

/** Its keys are checked when it is compiled, so that mistakes are placed in its own file. */
const nestedSpecSchema = z.unknown().meta({
  type: ['string', 'object'],
  description: 'The file of another spec, or that spec itself. Its output is the rows.',
}) as z.ZodType<string | object>;

export const sourceSchema = z
  .union([
    paths,
    fileSourceSchema,
    z.strictObject({ table: z.string().min(1).describe('A table or view, such as `main.events`.') }),
    z.strictObject({ sql: z.string().min(1).describe('A SELECT in the dialect of the engine.') }),
    z.strictObject({ spec: nestedSpecSchema }),
  ])
  .describe('Where the rows come from: files, `{table: …}`, `{sql: …}` or `{spec: …}`.');

export type SourceSpec = z.infer<typeof sourceSchema>;
export type FileSource = z.infer<typeof fileSourceSchema>;
export type ReaderOptions = Omit<FileSource, 'path'>;
export type ColumnType = z.infer<typeof columnTypeSchema>;
