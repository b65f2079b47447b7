import type { PeriodUnit } from '../time/period-kind.js';

export type Family =
  | 'boolean'
  | 'integer'
  | 'decimal'
  | 'float'
  | 'text'
  | 'date'
  | 'timestamp'
  | 'zoned'
  | 'interval'
  | 'list'
  | 'struct'
  | 'other';

export interface Field {
  readonly name: string;
  readonly type?: DataType;
}

/** A type that is not known is `undefined`. */
export interface DataType {
  readonly family: Family;
  /** In DuckDB's spelling, where it is known exactly. */
  readonly name?: string;
  /** As in a source's `Column`. */
  readonly nanoseconds?: boolean;
  /** For the values of ordered categories, the column that they come from. */
  readonly ranked?: string;
  /** For text that holds only the codes of one unit's periods. */
  readonly periodUnit?: PeriodUnit;
  readonly element?: DataType;
  readonly fields?: readonly Field[];
}

const FAMILIES: readonly (readonly [RegExp, Family])[] = [
  [/^BOOLEAN$/, 'boolean'],
  [/^U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)$/, 'integer'],
  [/^DECIMAL/, 'decimal'],
  [/^(FLOAT|DOUBLE)$/, 'float'],
  [/^(VARCHAR|ENUM)/, 'text'],
  [/^DATE$/, 'date'],
  [/^TIMESTAMP(_S|_MS|_NS)?$/, 'timestamp'],
  [/^TIMESTAMP( WITH TIME ZONE|TZ_NS)$/, 'zoned'],
  [/^INTERVAL$/, 'interval'],
];

const ALIASES = new Map(
  Object.entries({
    BOOLEAN: ['BOOL'],
    TINYINT: ['BYTE', 'INT1'],
    SMALLINT: ['SHORT', 'INT2'],
    INTEGER: ['INT', 'INT4'],
    BIGINT: ['LONG', 'INT8'],
    FLOAT: ['REAL', 'FLOAT4'],
    DOUBLE: ['FLOAT8'],
    DECIMAL: ['NUMERIC'],
    VARCHAR: ['STRING', 'TEXT', 'CHAR'],
    TIMESTAMP: ['DATETIME', 'TIMESTAMP_NTZ'],
    'TIMESTAMP WITH TIME ZONE': ['TIMESTAMPTZ'],
  }).flatMap(([name, aliases]) => aliases.map((alias) => [alias, name] as const)),
);

export function parseType(text: string): DataType {
  const written = text.trim();
  if (written.endsWith('[]')) return listOfType(parseType(written.slice(0, -2)));
  const [, word = '', inside] = /^([^(]*)(?:\((.*)\))?$/s.exec(written) ?? [];
  const base = ALIASES.get(word.toUpperCase()) ?? word.toUpperCase();
  if (base === 'STRUCT' && inside) return { family: 'struct', name: written, fields: parseFields(inside) };
  const size = base === 'DECIMAL' ? (inside ?? '18,3') : base === 'VARCHAR' ? undefined : inside;
  const name = size === undefined ? base || written : `${base}(${size})`;
  return { name, family: FAMILIES.find(([pattern]) => pattern.test(name))?.[1] ?? 'other' };
}

function parseFields(text: string): Field[] {
  const fields = [''];
  let depth = 0;
  for (const token of text.match(/"[^"]*"|'[^']*'|./gs) ?? []) {
    depth += Number(token === '(') - Number(token === ')');
    if (token === ',' && depth === 0) fields.push('');
    else fields.push(`${fields.pop()}${token}`);
  }
  return fields.map((field) => {
    const [, quoted, bare = '', type = ''] = /^\s*(?:"((?:[^"]|"")*)"|(\S+)) (.*)$/s.exec(field) ?? [];
    return { name: quoted?.replaceAll('""', '"') ?? bare, type: parseType(type) };
  });
}

export const BOOLEAN = parseType('BOOLEAN');
export const INTEGER = parseType('INTEGER');
export const BIGINT = parseType('BIGINT');
export const DOUBLE = parseType('DOUBLE');
export const VARCHAR = parseType('VARCHAR');
export const DATE = parseType('DATE');
export const TIMESTAMP = parseType('TIMESTAMP');
export const TIMESTAMPTZ = parseType('TIMESTAMPTZ');
export const INTERVAL = parseType('INTERVAL');

export function listOfType(element: DataType | undefined): DataType {
  return { family: 'list', element, name: element?.name && `${element.name}[]` };
}

export function structOfType(fields: readonly Field[]): DataType {
  const known = fields.every(({ name, type }) => type?.name && /^\w+$/.test(name));
  const name = known ? `STRUCT(${fields.map((field) => `${field.name} ${field.type?.name}`).join(', ')})` : undefined;
  return { family: 'struct', fields, name };
}

export function isNumeric(type: DataType | undefined): boolean {
  return type?.family === 'integer' || type?.family === 'decimal' || type?.family === 'float';
}

export function isTemporal(type: DataType | undefined): boolean {
  return type?.family === 'date' || type?.family === 'timestamp' || type?.family === 'zoned';
}

/** The type as a message names it. */
export function describeType(type: DataType): string {
  return type.name ?? type.family;
}
