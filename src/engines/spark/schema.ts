import type { Column } from '../../spec/source-request.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';

/** Spark's JSON form of a schema. */
export interface Schema {
  readonly type: 'struct';
  readonly fields: readonly { readonly name: string; readonly type: SparkType }[];
}

type SparkType =
  | string
  | Schema
  | { readonly type: 'array'; readonly elementType: SparkType }
  | { readonly type: 'map'; readonly keyType: SparkType; readonly valueType: SparkType }
  | { readonly type: 'udt'; readonly sqlType: SparkType };

/** DuckDB's name for Spark's TIMESTAMP, which is an instant. */
export const ZONED = 'TIMESTAMP WITH TIME ZONE';

const NAMES: Readonly<Record<string, string>> = {
  byte: 'TINYINT',
  short: 'SMALLINT',
  long: 'BIGINT',
  void: 'INTEGER',
  string: 'VARCHAR',
  char: 'VARCHAR',
  varchar: 'VARCHAR',
  binary: 'BLOB',
  timestamp: ZONED,
  timestamp_ntz: 'TIMESTAMP',
  interval: 'INTERVAL',
};

/** With the types in DuckDB's spelling, which the compiler uses for every engine. */
export function columnsOf({ fields }: Schema): Column[] {
  return fields.map(({ name, type }) => ({ name, type: nameOf(type) }));
}

function nameOf(type: SparkType): string {
  if (typeof type === 'string') return NAMES[type.replace(/\W.*/, '')] ?? type.toUpperCase();
  switch (type.type) {
    case 'array':
      return `${nameOf(type.elementType)}[]`;
    case 'map':
      return `MAP(${nameOf(type.keyType)}, ${nameOf(type.valueType)})`;
    case 'udt':
      return nameOf(type.sqlType);
    case 'struct':
      return `STRUCT(${type.fields.map((field) => `${quoteName(field.name)} ${nameOf(field.type)}`).join(', ')})`;
  }
}
