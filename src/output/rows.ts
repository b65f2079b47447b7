import { type Described, described, type Row, type Session } from '../engines/duckdb/session.js';
import { type ColumnType, parseType } from '../engines/duckdb/column-type.js';
import { asText, atAnyDepth, convertColumns } from '../engines/duckdb/convert.js';
import { isoTime, jsonScalar } from './text-values.js';

type Reviver = (value: unknown) => unknown;

const WIDE_INTEGERS = ['BIGINT', 'UBIGINT', 'HUGEINT', 'UHUGEINT', 'BIGNUM'];

// Rows cross from DuckDB as JSON text, with exact numbers as strings, as each client rounds different types.
export const inTransit = atAnyDepth(
  (value, type) =>
    type.name === 'DECIMAL' || WIDE_INTEGERS.includes(type.name) ? asText(value) : jsonScalar(value, type),
  isoTime,
);

/** A query's whole result as JavaScript values that lose nothing. */
export async function readRows(
  session: Session,
  result: string | Described,
): Promise<{ columns: string[]; rows: Row[] }> {
  const { sql, columns } = await described(session, result);
  const positional = columns.map(({ type }, index) => ({ name: `v${index}`, type }));
  const values = `json_array(${positional.map(({ name }) => name).join(', ')})`;
  const query = `SELECT ${asText(values)} AS line FROM (${convertColumns(sql, positional, inTransit)})`;
  const readers = columns.map(({ name, type }) => ({ name, revive: reviverOf(parseType(type)) }));
  const rows = (await session.query(query, { progress: true })).map(({ line }) => {
    const cells = JSON.parse(line as string) as unknown[];
    return Object.fromEntries(readers.map(({ name, revive }, index) => [name, revive(cells[index])]));
  });
  return { columns: columns.map(({ name }) => name), rows };
}

export function reviverOf(type: ColumnType): Reviver {
  const revive = presentReviverOf(type);
  return (value) => (value === null ? null : revive(value));
}

function presentReviverOf(type: ColumnType): Reviver {
  switch (type.kind) {
    case 'list': {
      const item = reviverOf(type.item);
      return (list) => (list as unknown[]).map(item);
    }
    case 'map': {
      const revive = reviverOf(type.value);
      return (map) => Object.fromEntries(Object.entries(map as Row).map(([key, value]) => [key, revive(value)]));
    }
    case 'struct': {
      const fields = type.fields.map(({ name, type }) => ({ name, revive: reviverOf(type) }));
      return (struct) => Object.fromEntries(fields.map(({ name, revive }) => [name, revive((struct as Row)[name])]));
    }
    case 'scalar':
      if (type.name === 'DOUBLE' || type.name === 'FLOAT') return Number;
      if (type.name === 'DECIMAL') return (text) => exactDecimal(text as string);
      return WIDE_INTEGERS.includes(type.name) ? (text) => exactInteger(text as string) : (value) => value;
  }
}

function exactInteger(text: string): number | bigint {
  const number = Number(text);
  return Number.isSafeInteger(number) ? number : BigInt(text);
}

function exactDecimal(text: string): number | string {
  const number = Number(text);
  const digitsOf = (numeral: string): string => numeral.replace(/e.*|[-.]/g, '').replace(/^0+|0+$/g, '');
  const exact = Math.abs(number) <= Number.MAX_SAFE_INTEGER && digitsOf(String(number)) === digitsOf(text);
  return exact ? number : text.replace(/^(-?)\./, '$10.');
}
