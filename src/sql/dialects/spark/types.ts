import {
  BIGINT,
  type DataType,
  DOUBLE,
  type Family,
  INTERVAL,
  parseType,
  TIMESTAMP,
  VARCHAR,
} from '../../../expression/data-type.js';
import type { Expr, Intrinsic } from '../../../expression/tree.js';
import { literalType, operatorType } from '../../../functions/result-types.js';
import { refuse } from './native.js';

const RENAMED: Readonly<Record<string, string>> = {
  INTEGER: 'INT',
  UTINYINT: 'SMALLINT',
  USMALLINT: 'INT',
  UINTEGER: 'BIGINT',
  UBIGINT: 'DECIMAL(20,0)',
  HUGEINT: 'DECIMAL(38,0)',
  UHUGEINT: 'DECIMAL(38,0)',
  BLOB: 'BINARY',
};

/** Spark's plain TIMESTAMP follows the session's zone, so it is never written. */
const BY_FAMILY: Partial<Record<Family, string>> = {
  text: 'STRING',
  timestamp: 'TIMESTAMP_NTZ',
  zoned: 'TIMESTAMP_LTZ',
};

export function sparkType({ family, name = '', element }: DataType): string {
  if (family === 'list' && element) return `ARRAY<${sparkType(element)}>`;
  if (/^(TIME|TIMETZ|UUID|JSON|BIT|INTERVAL)$/.test(name)) refuse(`cast to ${name}`, 'Keep the value as VARCHAR.');
  return BY_FAMILY[family] ?? RENAMED[name] ?? name;
}

const INTRINSIC_TYPES: Partial<Record<Intrinsic, DataType>> = {
  divide: DOUBLE,
  epochMicros: BIGINT,
  shiftRight: BIGINT,
  fromEpochMicros: TIMESTAMP,
  parseTime: TIMESTAMP,
};

/** A tree's type. The compiler leaves it out of much that it builds itself, where it can be worked out. */
export function typeOf(node: Expr): DataType | undefined {
  if (node.type) return node.type;
  switch (node.kind) {
    case 'literal':
      return literalType(node.form, node.value);
    case 'cast':
      return parseType(node.target);
    case 'interval':
      return INTERVAL;
    case 'intrinsic':
      return INTRINSIC_TYPES[node.name];
    case 'call':
      return node.name === 'substring' ? VARCHAR : node.name === 'quarter' ? BIGINT : undefined;
    case 'operator':
      return operatorType(
        node.name,
        node.args.map((arg) => ({ ...arg, type: typeOf(arg) })),
      );
    default:
      return undefined;
  }
}

export function familyOf(node: Expr): Family | undefined {
  return typeOf(node)?.family;
}
