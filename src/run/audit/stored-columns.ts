import type { Expr } from '../../expression/tree.js';
import type { Input } from '../../resolve/model.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import type { AuditContext } from './context.js';

/** DuckDB's SQL for some values, if all are columns as local Parquet stores them. A check then needs no other engine. */
export function storedColumns(
  { sourceOf }: AuditContext,
  input: Input,
  values: readonly Expr[],
): { from: string; columns: string[] } | undefined {
  const source = sourceOf(input);
  const names = values.map((value) => (value.kind === 'column' ? value.name : ''));
  const isStored = (name: string): boolean =>
    Boolean(source?.columns?.some((one) => one.name === name)) && !input.conversions.some((one) => one.name === name);
  if (source?.format !== 'parquet' || source.relation?.kind !== 'from' || !names.every(isStored)) return undefined;
  return { from: source.relation.sql, columns: names.map(quoteName) };
}
