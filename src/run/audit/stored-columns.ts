import type { Expr } from '../../expression/tree.js';
import type { Input } from '../../resolve/model.js';
import type { InspectedSource } from '../../sources/inspection.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import type { AuditContext } from './context.js';

/** DuckDB's SQL for some values, if all are columns as local Parquet stores them. A check then needs no other engine. */
export function storedColumns(
  { sourceOf }: AuditContext,
  input: Input,
  values: readonly Expr[],
): { from: string; columns: string[] } | undefined {
  const source = sourceOf(input);
  if (source?.format !== 'parquet' || source.relation?.kind !== 'from') return undefined;
  const columns = storedNames(source, input, values);
  return columns && { from: source.relation.sql, columns };
}

/** The quoted names of some values, if all are columns of a source that its input leaves as they are. */
export function storedNames(
  source: InspectedSource | undefined,
  input: Input,
  values: readonly Expr[],
): string[] | undefined {
  const names = values.map((value) => (value.kind === 'column' ? value.name : ''));
  const isStored = (name: string): boolean =>
    Boolean(source?.columns?.some((one) => one.name === name)) && !input.conversions.some((one) => one.name === name);
  return names.every(isStored) ? names.map(quoteName) : undefined;
}
