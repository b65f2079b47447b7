import { z } from 'zod';

const paths = z.union([z.string().min(1), z.array(z.string().min(1)).min(1)]);

export const fileSourceSchema = z.strictObject({
  path: paths.describe('A file, folder, glob or URL, or a list of them, relative to the spec file.'),
  format: z.enum(['parquet', 'csv', 'json']).optional().describe('The file format, where the extension does not tell.'),
});

export const sourceSchema = z
  .union([
    paths,
    fileSourceSchema,
    z.strictObject({ table: z.string().min(1).describe('A table or view, such as `main.events`.') }),
    z.strictObject({ sql: z.string().min(1).describe('A SELECT in the dialect of the engine.') }),
  ])
  .describe('Where the rows come from: files, `{table: …}` or `{sql: …}`.');

export type SourceSpec = z.infer<typeof sourceSchema>;
export type FileSource = z.infer<typeof fileSourceSchema>;
