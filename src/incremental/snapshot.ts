import { generate } from '../compiler/generate.js';
import type { Binder } from '../engines/engine.js';
import { binderFor } from '../engines/registry.js';
import { prepare } from '../run/prepare.js';
import type { SpecInput } from '../spec/define-spec.js';
import type { Column, SourceRequest } from '../spec/source-request.js';
import { quoteName, quoteText } from '../sql/dialects/duckdb/quoting.js';
import type { Backfill } from './context.js';
import { layoutOf } from './layout.js';

/**
 * The backfill with each table, query or URL copied to a temporary table. Such a source can change unseen between the
 * query that tallies its events and those that compute the partitions, and the digests would then be of other rows.
 */
export async function withSnapshots(backfill: Backfill, spec: SpecInput): Promise<Backfill> {
  const { session, options } = backfill;
  const changeable = new Set<string>();
  for (const request of backfill.requests) if (await mayChange(backfill, request)) changeable.add(request.id);
  if (changeable.size === 0) return backfill;
  const plainSql = generate(backfill.model, { plan: 'plain' }).sql.toLowerCase();
  const duckdb = await binderFor(session, 'duckdb');
  const bindSource: Binder['bindSource'] = async (request, readers) => {
    const source = backfill.sources.get(request.id);
    const inspect = source ? () => Promise.resolve(source) : readers.inspect;
    const bound = await duckdb.bindSource(request, { ...readers, inspect });
    if (!changeable.has(request.id) || !bound.relation) return bound;
    const from = bound.relation.kind === 'from' ? bound.relation.sql : `(\n${bound.relation.sql}\n)`;
    const items = bound.columns.map((column) => itemFor(backfill, plainSql, column));
    const table = await session.materialize(`SELECT ${items.join(', ')} FROM ${from}`);
    return { ...bound, relation: { kind: 'from', sql: table } };
  };
  const { model, planned } = await prepare(session, spec, options, 'run', { ...duckdb, bindSource });
  return { ...backfill, model, layout: layoutOf(model), prepared: { ...backfill.prepared, model, planned } };
}

/** Files are watched by their stamps, and nobody can write to a database file while Windrow has it open. */
async function mayChange({ session, options, inputs }: Backfill, { id, source }: SourceRequest): Promise<boolean> {
  if (inputs[id]?.files) return false;
  if (source.kind !== 'table' || options.database === undefined) return true;
  const name = quoteText(source.name.at(-1) ?? '');
  const views = await session.query(`SELECT 1 FROM duckdb_views() WHERE lower(view_name) = lower(${name})`);
  return views.length > 0;
}

/** A column that neither the SQL nor the output names is not worth copying. */
function itemFor({ columns }: Backfill, sql: string, { name, type }: Column): string {
  const quoted = quoteName(name);
  const isUsed =
    sql.includes(name.replaceAll('"', '""').toLowerCase()) || columns.some((column) => column.name === name);
  return isUsed ? quoted : `CAST(NULL AS ${type}) AS ${quoted}`;
}
