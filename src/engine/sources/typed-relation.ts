import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import { settleColumns } from './columns/settle.js';
import { readingOf } from './failures.js';
import { type Inspection, type Reader, sameName } from './inspection.js';
import { bracketed, selectFrom } from './reader-sql.js';

/** A source that has its own types. Only a time column that holds text is left to be read. */
export function readTyped(inspection: Inspection, from: string, subject: string): Promise<Reader> {
  return readingOf(subject, async () => {
    const columns = await inspection.session.describe(`SELECT * FROM ${from}`);
    const names = columns
      .filter(({ type }) => type === 'VARCHAR')
      .map(({ name }) => name)
      .filter((name) => inspection.request.times.some(({ column }) => sameName(column, name)));
    const settled = await settleColumns(inspection, { from, names, locate: () => Promise.resolve(subject) });
    const times = settled.columns.filter(({ type }) => type !== 'VARCHAR');
    if (times.length === 0) return { columns, relation: { kind: 'from', sql: from } };
    const replaced = times.map(({ name, sql }) => `${sql} AS ${quoteName(name)}`);
    return {
      columns: columns.map(({ name, type }) => ({ name, type: times.find((one) => one.name === name)?.type ?? type })),
      relation: { kind: 'select', sql: selectFrom([bracketed('* REPLACE (', replaced, ')')], from) },
    };
  });
}
