import { fail } from '../../../diagnostics/windrow-error.js';
import type { Column } from '../../../spec/source-request.js';
import { quoteName } from '../../../sql/dialects/duckdb/quoting.js';
import { ELSEWHERE } from '../../failures.js';
import { ZONED } from '../../inspection.js';

interface Struct {
  readonly type: 'struct';
  readonly fields: readonly { readonly name: string; readonly type: DeltaType }[];
}

type DeltaType =
  | string
  | Struct
  | { readonly type: 'array'; readonly elementType: DeltaType }
  | { readonly type: 'map'; readonly keyType: DeltaType; readonly valueType: DeltaType };

const PRIMITIVES: Readonly<Record<string, string>> = {
  string: 'VARCHAR',
  long: 'BIGINT',
  integer: 'INTEGER',
  short: 'SMALLINT',
  byte: 'TINYINT',
  float: 'FLOAT',
  double: 'DOUBLE',
  boolean: 'BOOLEAN',
  binary: 'BLOB',
  date: 'DATE',
  timestamp: ZONED,
  timestamp_ntz: 'TIMESTAMP',
  void: 'INTEGER',
};

/** A table's columns, with DuckDB's names for their types. */
export function columnsOf(root: string, schemaString: string): Column[] {
  const typeOf = (column: string, type: DeltaType): string => {
    if (typeof type === 'string') {
      if (/^decimal\(\d+, ?\d+\)$/.test(type)) return type.replace(' ', '').toUpperCase();
      const message = `The column \`${column}\` of the Delta table ${root} has the type ${type}, which Windrow does not read.`;
      return PRIMITIVES[type] ?? fail('unreadable_source', message, ELSEWHERE);
    }
    if (type.type === 'array') return `${typeOf(column, type.elementType)}[]`;
    if (type.type === 'map') return `MAP(${typeOf(column, type.keyType)}, ${typeOf(column, type.valueType)})`;
    return `STRUCT(${type.fields.map((field) => `${quoteName(field.name)} ${typeOf(column, field.type)}`).join(', ')})`;
  };
  return (JSON.parse(schemaString) as Struct).fields.map(({ name, type }) => ({ name, type: typeOf(name, type) }));
}
