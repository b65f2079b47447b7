// What memory found for a row, on its way to DuckDB. Setting up a statement takes time for every field of every value that
// an expression touches, so the findings travel as one list for each type.
import { column, field, intrinsic, number } from '../expression/build.js';
import type { Expr } from '../expression/tree.js';
import type { Column } from '../spec/source-request.js';
import type { Query, Statement } from '../sql/query.js';
import { FOUND } from './database.js';
import { integer, type Json, type Value } from './values.js';

export type FoundRow = Record<string, Json[]>;

export class Found {
  readonly column: Column;
  private readonly places = new Map<string, { list: string; at: number; type: string }>();
  private readonly lists: readonly string[];

  constructor(findings: readonly Column[]) {
    const types = [...new Set(findings.map(({ type }) => type))];
    this.lists = types.map((_, at) => `t${at}`);
    for (const [list, type] of types.entries())
      for (const [at, { name }] of findings.filter((one) => one.type === type).entries())
        this.places.set(name, { list: `t${list}`, at, type });
    const fields = types.map((type, list) => `t${list} ${type}[]`);
    this.column = { name: FOUND, type: fields.length > 0 ? `STRUCT(${fields.join(', ')})` : 'JSON' };
  }

  emptyRow(): FoundRow {
    return Object.fromEntries(this.lists.map((list) => [list, []]));
  }

  put(row: FoundRow, name: string, value: Json): void {
    const { list = '', at = 0 } = this.places.get(name) ?? {};
    (row[list] ?? [])[at] = value;
  }

  treeOf(name: string): Expr {
    const { list = '', at = 0 } = this.places.get(name) ?? {};
    return intrinsic('listItem', field(column(FOUND), list), number(at + 1));
  }

  /** Reads a column of a statement's result that is only a finding passed on, and so need not pass through DuckDB. */
  readerOf(statement: Statement, { name, type }: Column): ((row: FoundRow) => Value) | undefined {
    const place = this.placeOf(name, statement.select, statement);
    if (place?.type !== type) return undefined;
    return (row) => {
      const value = (row[place.list]?.[place.at] ?? null) as string | number | boolean | null;
      // Adding zero turns a negative one positive, as JSON does.
      if (typeof value === 'number') return value + 0;
      if (typeof value !== 'string' || type === 'VARCHAR') return value;
      return type === 'DOUBLE' ? Number(value) : integer(BigInt(value));
    };
  }

  private placeOf(name: string, query: Query | undefined, statement: Statement): ReturnType<Found['places']['get']> {
    if (this.places.has(name)) return this.places.get(name);
    if (!query || !('items' in query) || query.joins?.length || query.groupBy) return undefined;
    const isIt = (other: string): boolean => other.toLowerCase() === name.toLowerCase();
    const named = query.items.flatMap((item) => ('star' in item ? (item.replace ?? []) : [item]));
    const value = named.find((item) => isIt(item.name))?.value ?? column(name);
    const input = statement.ctes.find((cte) => cte.name === query.from)?.query;
    return value.kind === 'column' ? this.placeOf(value.name, input, statement) : undefined;
  }
}
