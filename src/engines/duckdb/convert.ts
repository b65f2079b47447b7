import type { Column } from '../../spec/source-request.js';
import { quoteName, quoteText } from '../../sql/dialects/duckdb/quoting.js';
import { type ColumnType, parseType, type ScalarType } from './column-type.js';

/** Gives the SQL for a value as an output format needs it, or the same SQL if it is fine as it is. */
export type Conversion<Type = ColumnType> = (value: string, type: Type) => string;

/** A query with the same rows in the same order, and each column converted. */
export function convertColumns(sql: string, columns: readonly Column[], convert: Conversion): string {
  // Columns are addressed by position, so no name in the data can clash with one of ours.
  const items = columns.map(
    ({ name, type }, index) => `${convert(`c${index}`, parseType(type))} AS ${quoteName(name)}`,
  );
  return `SELECT ${items.join(', ')} FROM (\n${sql}\n) AS result(${columns.map((_, index) => `c${index}`).join(', ')})`;
}

/** Applies a conversion to scalars at any depth of lists, structs and maps. */
export function atAnyDepth(scalar: Conversion<ScalarType>, mapKey = scalar): Conversion {
  const each = (list: string, type: ColumnType, convert: Conversion): string => {
    const item = convert('item', type);
    return item === 'item' ? list : `list_transform(${list}, lambda item: ${item})`;
  };
  const convert: Conversion = (value, type) => {
    switch (type.kind) {
      case 'scalar':
        return scalar(value, type);
      case 'list':
        return each(value, type.item, convert);
      case 'map': {
        const keys = each(`map_keys(${value})`, type.key, atAnyDepth(mapKey));
        return `map(${keys}, ${each(`map_values(${value})`, type.value, convert)})`;
      }
      case 'struct': {
        const fields = type.fields.map((field, index) => {
          const inner = `struct_extract(${value}, ${type.named ? quoteText(field.name) : index + 1})`;
          return `${quoteName(field.name)} := ${convert(inner, field.type)}`;
        });
        return `CASE WHEN ${value} IS NOT NULL THEN struct_pack(${fields.join(', ')}) END`;
      }
    }
  };
  return convert;
}

export function asText(value: string): string {
  return `CAST(${value} AS VARCHAR)`;
}
