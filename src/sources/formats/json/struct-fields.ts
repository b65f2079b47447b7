import { type DataType, parseType } from '../../../expression/data-type.js';
import type { Column } from '../../../spec/source-request.js';
import { quoteName } from '../../../sql/dialects/duckdb/quoting.js';
import type { InferredColumn } from '../../columns/infer.js';
import { asRead } from '../../columns/select.js';
import { type Inspection, sameName } from '../../inspection.js';

// A struct's fields keep DuckDB's types, but for those that are keys or have a stated type.
// These are read as text, typed as columns named `user.id`, and put back.

/** A plain value inside a struct. */
export interface StructField extends Column {
  readonly sql: string;
}

/** The types in which DuckDB's reader loses digits, or tells `7` from `"7"`. */
const INEXACT = /^(DOUBLE|JSON)$/;

/** The fields of a column that Windrow types by itself. */
export function fieldsToType({ request, options }: Inspection, { name, type }: Column): StructField[] {
  const stated = Object.keys({ ...options.types, ...options.date_formats });
  return leavesOf(name, quoteName(name), parseType(type)).filter((field) => {
    const role = request.roles?.get(field.name.toLowerCase());
    const isTime = request.times.some(({ column }) => sameName(column, field.name));
    const isStated = stated.some((one) => sameName(one, field.name));
    return isStated || role === 'key' || (role !== undefined && (isTime || INEXACT.test(field.type)));
  });
}

function leavesOf(path: string, sql: string, { fields = [] }: DataType): StructField[] {
  return fields.flatMap(({ name, type }) => {
    const field = { name: `${path}.${name}`, sql: `(${sql}).${quoteName(name)}`, type: type?.name ?? '' };
    if (!type || type.family === 'list') return [];
    return type.fields ? leavesOf(field.name, field.sql, type) : [field];
  });
}

/** A column with some of its fields replaced, or as it is if it has none of them. */
export function withFields(column: Column, replacements: readonly StructField[]): InferredColumn {
  const rebuild = (path: string, sql: string, type: DataType | undefined): Omit<StructField, 'name'> => {
    if (!type?.fields || !replacements.some(({ name }) => name.startsWith(`${path}.`)))
      return replacements.find(({ name }) => name === path) ?? { sql, type: type?.name ?? '' };
    const members = type.fields.map((field) => {
      const name = quoteName(field.name);
      return { ...rebuild(`${path}.${field.name}`, `(${sql}).${name}`, field.type), name };
    });
    const values = members.map((member) => `${member.name} := ${member.sql}`);
    return {
      sql: `CASE WHEN ${sql} IS NOT NULL THEN struct_pack(${values.join(', ')}) END`,
      type: `STRUCT(${members.map((member) => `${member.name} ${member.type}`).join(', ')})`,
    };
  };
  const { name, type } = column;
  if (!replacements.some((field) => field.name.startsWith(`${name}.`))) return asRead(column);
  return { ...rebuild(name, quoteName(name), parseType(type)), name, plain: false };
}
