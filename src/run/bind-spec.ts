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
import { formatByName } from '../sources/formats/index.js';
import type { Binder, EngineSource } from '../engines/engine.js';

/** `print` and `list` do without a source that cannot be read here. The SQL of `print` outlives any converted copy. */
export type Purpose = 'run' | 'inspect' | 'print' | 'list';

export interface BoundSpec {
  readonly checked: CheckedSpec;
  readonly model: Model;
  /** What Windrow's own readers found, by the source's id. A source that the engine reads by itself is left out. */
  readonly sources: ReadonlyMap<string, InspectedSource>;
  /** Why the other sources could not be read. */
  readonly unread: readonly Problem[];
  /** What the engine has to say about the way it reads them. */
  readonly engineWarnings: readonly string[];
}

const OUT_OF_REACH: readonly ErrorCode[] = ['file_not_found', 'unreadable_source', 'engine_missing', 'engine_failed'];

/** Resolves a spec against the real columns of its sources. */
export async function bindSpec(
  session: Session,
  binder: Binder,
  spec: SpecInput,
  options: CompileOptions,
  purpose: Purpose,
): Promise<BoundSpec> {
  const checked = checkSpec(spec, options);
  const sources = new Map<string, InspectedSource>();
  const onEngine = new Map<string, EngineSource>();
  const unread: Problem[] = [];
  for (const request of listSources(checked.spec)) {
    const inspect = async (): Promise<InspectedSource> => {
      const source = await inspectSource(session, request, { convert: purpose !== 'print' });
      sources.set(request.id, source);
      return source;
    };
    try {
      onEngine.set(request.id, await binder.bindSource(request, { inspect, formatByName }));
    } catch (error) {
      if (!(error instanceof WindrowError) || error.code === 'cancelled') throw error;
      sources.delete(request.id);
      unread.push(...error.problems.map((problem) => ({ ...problem, place: problem.place ?? { path: request.path } })));
    }
  }
  const sourceOf: Environment['sourceOf'] = ({ id }) => onEngine.get(id);
  let resolved = attempt(checked, { sourceOf });
  // Listing the engine's functions takes a while, and a sound spec of documented ones has no need of it.
  if (binder.functions && (resolved instanceof WindrowError || resolved.passedThrough.size > 0))
    resolved = attempt(checked, { sourceOf, functions: await binder.functions() });

  const needsData = purpose === 'run' || purpose === 'inspect';
  if (unread.some(({ code }) => needsData || !OUT_OF_REACH.includes(code))) {
    // A missing key may be no more than a type that the unread source would have told.
    const others =
      resolved instanceof WindrowError ? resolved.problems.filter(({ code }) => code !== 'missing_key') : [];
    const own = new Set(checked.problems.map(({ message }) => message));
    raise(checked, [...others.filter(({ message }) => !own.has(message)), ...unread]);
  }
  if (resolved instanceof WindrowError) throw resolved;
  const engineWarnings = [...onEngine.values()].flatMap(({ warnings = [] }) => warnings);
  return { checked, model: resolved, sources, unread, engineWarnings };
}

function attempt(checked: CheckedSpec, environment: Environment): Model | WindrowError {
  try {
    return resolveSpec(checked, environment);
  } catch (error) {
    if (error instanceof WindrowError) return error;
    throw error;
  }
}
