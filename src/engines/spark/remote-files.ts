import { fail } from '../../diagnostics/windrow-error.js';
import { isNumeric, parseType } from '../../expression/data-type.js';
import type { Column, Source } from '../../spec/source-request.js';
import { quoteName } from '../../sql/dialects/spark/quoting.js';
import { CSV_OPTIONS, csvSettings } from '../../sql/dialects/spark/read.js';
import type { FileView, SparkSession } from './session.js';
import { isRemote } from '../paths.js';

/** URLs go to Spark's own readers. */
export async function viewOfUrls(
  spark: SparkSession,
  name: string,
  { paths, options }: Extract<Source, { kind: 'files' }>,
  formatInName: string | undefined,
): Promise<Column[]> {
  if (!paths.every(isRemote)) fail('invalid_value', 'A source cannot mix URLs and local files.');
  const { format = formatInName ?? 'parquet', ...stated } = options;
  const instead = 'Download the file, or make it a table.';
  if (format !== 'parquet' && format !== 'csv')
    fail('unsupported', 'Spark reads only Parquet and CSV from a URL.', instead);
  const foreign = Object.keys(stated).find((option) => format !== 'csv' || !CSV_OPTIONS.includes(option));
  if (foreign) fail('invalid_value', `\`${foreign}\` applies only to local files.`, instead);
  if (format === 'parquet') return spark.createView({ name, format, paths, options: { mergeSchema: 'true' } });
  return viewOfCsv(spark, { name, format, paths, options: csvSettings(paths, stated) });
}

/** Spark would take `007` and `7` for one key, so a column with a leading zero stays text. */
async function viewOfCsv(spark: SparkSession, asText: FileView): Promise<Column[]> {
  const inferring = { ...asText, options: { ...asText.options, inferSchema: 'true' } };
  const columns = await spark.createView(inferring);
  const numbers = columns.filter(({ type }) => isNumeric(parseType(type))).map(({ name }) => name);
  if (numbers.length === 0) return columns;
  const texts = { ...asText, name: `${asText.name}_text` };
  await spark.createView(texts);
  const tests = numbers.map((name, index) => `bool_or(${quoteName(name)} RLIKE '^0[0-9]') AS c${index}`);
  const [found] = await spark.query(`SELECT ${tests.join(', ')} FROM ${texts.name}`);
  await spark.query(`DROP VIEW ${texts.name}`);
  const padded = numbers.filter((_, index) => found?.[`c${index}`]);
  if (padded.length === 0) return columns;
  return spark.createView({ ...inferring, types: Object.fromEntries(padded.map((name) => [name, 'string'])) });
}
