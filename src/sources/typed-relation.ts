import { quoteName } from '../sql/dialects/duckdb/quoting.js';
import { settleColumns } from './columns/settle.js';
import { readingOf } from './failures.js';
import { type Inspection, type Reader, sameName } from './inspection.js';
import { bracketed, selectFrom } from './reader-sql.js';

/** A source that has its own types. Only a time column that holds text is left to be read. */
export async function readTyped(inspection: Inspection, from: string, subject: string, hint?: string): Promise<Reader> {
  const columns = await readingOf(subject, () => inspection.session.describe(`SELECT * FROM ${from}`), hint);
  const names = columns
    .filter(({ type }) => type === 'VARCHAR')
    .map(({ name }) => name)
    .filter((name) => inspection.request.times.some(({ column }) => sameName(column, name)));
  const table = { from, names, locate: () => Promise.resolve(subject) };
  const settled = await readingOf(subject, () => settleColumns(inspection, table));
  const times = settled.columns.filter(({ type }) => /^(DATE|TIMESTAMP)/.test(type));
  if (times.length === 0) return { columns, relation: { kind: 'from', sql: from } };
  const replaced = times.map(({ name, sql }) => `${sql} AS ${quoteName(name)}`);
  return {
    columns: columns.map(({ name, type }) => ({ name, type: times.find((one) => one.name === name)?.type ?? type })),
    relation: { kind: 'select', sql: selectFrom([bracketed('* REPLACE (', replaced, ')')], from) },
  };
}
