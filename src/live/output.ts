import { parseType } from '../engines/duckdb/column-type.js';
import { asText, type Conversion } from '../engines/duckdb/convert.js';
import type { Row } from '../engines/engine.js';
import { inTransit, reviverOf } from '../output/rows.js';
import { jsonValue } from '../output/text-values.js';
import type { Column } from '../spec/source-request.js';
import { quoteName } from '../sql/dialects/duckdb/quoting.js';
import { isInteger, type Value } from './values.js';

/** A way to hand out rows. DuckDB writes a value as JSON unless JavaScript has its type, which is several times as fast. */
export interface Form<Answer> {
  readonly items: readonly string[];
  /** The values are those of `items`. */
  readonly answer: (values: readonly Value[]) => Answer;
}

export function isNative({ type }: Column): boolean {
  return ['BOOLEAN', 'DOUBLE', 'VARCHAR'].includes(type) || isInteger(parseType(type));
}

function itemsOf(columns: readonly Column[], convert: Conversion): string[] {
  return columns.map((one) => {
    const name = quoteName(one.name);
    return isNative(one) ? name : asText(`to_json(${convert(name, parseType(one.type))})`);
  });
}

/** As the library's `run` gives them. */
export function objectForm(columns: readonly Column[]): Form<Row> {
  const readers = columns.map((one) => ({
    name: one.name,
    revive: isNative(one) ? undefined : reviverOf(parseType(one.type)),
  }));
  return {
    items: itemsOf(columns, inTransit),
    answer: (values) =>
      Object.fromEntries(
        readers.map(({ name, revive }, at) => {
          const value = values[at] ?? null;
          return [name, revive && value !== null ? revive(JSON.parse(value as string)) : value];
        }),
      ),
  };
}

/** As `--format json` prints them. */
export function jsonForm(columns: readonly Column[]): Form<string> {
  const writers = columns.map((one) => ({ key: JSON.stringify(one.name), type: one.type, isJson: !isNative(one) }));
  const text = (value: Value, { type, isJson }: (typeof writers)[number]): string => {
    if (typeof value === 'string') return isJson ? value : JSON.stringify(value);
    const written = String(value);
    if (type !== 'DOUBLE' || value === null) return written;
    return !Number.isFinite(value) ? `"${written}"` : /[.e]/.test(written) ? written : `${written}.0`;
  };
  return {
    items: itemsOf(columns, jsonValue),
    answer: (values) => `{${writers.map((writer, at) => `${writer.key}:${text(values[at] ?? null, writer)}`).join()}}`,
  };
}
