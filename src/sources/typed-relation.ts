import { quoteName } from '../sql/dialects/duckdb/quoting.js';
import { inferColumns } from './columns/infer.js';
import { whileReading } from './failures.js';
import { type Inspection, type ReadResult, sameName } from './inspection.js';
import { bracketed, selectFrom } from './reader-sql.js';

/** A source that has its own types. Only a time column that holds text is left to be read. */
export async function readTyped(
  inspection: Inspection,
  from: string,
  subject: string,
  hint?: string,
): Promise<ReadResult> {
  const columns = await whileReading(subject, () => inspection.session.describe(`SELECT * FROM ${from}`), hint);
  const names = columns
    .filter(({ type }) => type === 'VARCHAR')
    .map(({ name }) => name)
    .filter((name) => inspection.request.times.some(({ column }) => sameName(column, name)));
  const table = { from, names, locate: () => Promise.resolve(subject) };
  const inferred = await whileReading(subject, () => inferColumns(inspection, table));
  const times = inferred.columns.filter(({ type }) => /^(DATE|TIMESTAMP)/.test(type));
  if (times.length === 0) return { columns, relation: { kind: 'from', sql: from } };
  const replaced = times.map(({ name, sql }) => `${sql} AS ${quoteName(name)}`);
  return {
    columns: columns.map(({ name, type }) => ({ name, type: times.find((one) => one.name === name)?.type ?? type })),
    relation: { kind: 'select', sql: selectFrom([bracketed('* REPLACE (', replaced, ')')], from) },
  };
}
