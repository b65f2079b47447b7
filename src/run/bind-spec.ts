import type { CompileOptions } from '../compiler/options.js';
import type { ErrorCode, Problem } from '../diagnostics/problem.js';
import { WindrowError } from '../diagnostics/windrow-error.js';
import type { Environment } from '../resolve/context.js';
import type { Model } from '../resolve/model.js';
import { resolveSpec } from '../resolve/resolve.js';
import { type CheckedSpec, checkSpec, raise } from '../spec/check.js';
import type { SpecInput } from '../spec/define-spec.js';
import { listSources } from '../spec/list-sources.js';
import type { Session } from '../engines/duckdb/session.js';
import { type InspectedSource, inspectSource } from '../sources/inspect.js';
import { asSparkReads } from './spark/unaided.js';
import { standInFor } from '../sources/stand-in.js';

/** `print` and `list` do without a source that cannot be read here. The SQL of `print` outlives any converted copy. */
export type Purpose = 'run' | 'inspect' | 'print' | 'list';

export interface BoundSpec {
  readonly checked: CheckedSpec;
  readonly model: Model;
  /** By the source's id. */
  readonly sources: ReadonlyMap<string, InspectedSource>;
  /** Why the other sources could not be read. */
  readonly unread: readonly Problem[];
}

const OUT_OF_REACH: readonly ErrorCode[] = ['file_not_found', 'unreadable_source', 'engine_missing', 'engine_failed'];

/** Resolves a spec against the real columns of its sources. */
export async function bindSpec(
  session: Session,
  spec: SpecInput,
  options: CompileOptions,
  purpose: Purpose,
): Promise<BoundSpec> {
  const checked = checkSpec(spec, options);
  const forDuckDb = (options.dialect ?? 'duckdb') === 'duckdb';
  const sources = new Map<string, InspectedSource>();
  const unread: Problem[] = [];
  for (const request of listSources(checked.spec)) {
    try {
      const source = await inspectSource(session, request, { convert: purpose !== 'print' });
      sources.set(request.id, forDuckDb ? source : await asSparkReads(session, request, source));
    } catch (error) {
      if (!(error instanceof WindrowError) || error.code === 'cancelled') throw error;
      unread.push(...error.problems);
    }
  }
  const sourceOf: Environment['sourceOf'] = ({ id }) => {
    const source = sources.get(id);
    return source && { ...source, relation: forDuckDb ? (source.relation ?? standInFor(id)) : undefined };
  };
  let resolved = attempt(checked, { sourceOf });
  // Listing the engine's functions takes a while, and a sound spec of documented ones has no need of it.
  if (forDuckDb && (resolved instanceof WindrowError || resolved.passedThrough.size > 0))
    resolved = attempt(checked, { sourceOf, functions: await functionsOf(session) });

  const needsData = purpose === 'run' || purpose === 'inspect';
  if (unread.some(({ code }) => needsData || !OUT_OF_REACH.includes(code))) {
    // A missing key may be no more than a type that the unread source would have told.
    const others =
      resolved instanceof WindrowError ? resolved.problems.filter(({ code }) => code !== 'missing_key') : [];
    const own = new Set(checked.problems.map(({ message }) => message));
    raise(checked, [...others.filter(({ message }) => !own.has(message)), ...unread]);
  }
  if (resolved instanceof WindrowError) throw resolved;
  return { checked, model: resolved, sources, unread };
}

function attempt(checked: CheckedSpec, environment: Environment): Model | WindrowError {
  try {
    return resolveSpec(checked, environment);
  } catch (error) {
    if (error instanceof WindrowError) return error;
    throw error;
  }
}

/** What DuckDB's parser turns into other things, and so does not list. */
const SYNTAX = ['try', 'ifnull', 'if', 'coalesce', 'position', 'overlay', 'extract'];

async function functionsOf(session: Session): Promise<NonNullable<Environment['functions']>> {
  const rows = await session.query(`
    SELECT lower(function_name) AS name, bool_or(function_type = 'aggregate') AS aggregates
    FROM duckdb_functions()
    WHERE function_type IN ('scalar', 'macro', 'aggregate')
    GROUP BY ALL`);
  return new Map([
    ...SYNTAX.map((name) => [name, 'scalar'] as const),
    ...rows.map(({ name, aggregates }) => [String(name), aggregates ? 'aggregate' : 'scalar'] as const),
  ]);
}
