import type { ErrorCode, Problem } from '../diagnostics/problem.js';
import { WindrowError } from '../diagnostics/windrow-error.js';
import type { Environment } from '../resolve/context.js';
import type { Rereading } from '../resolve/key-types.js';
import type { Model } from '../resolve/model.js';
import { asNested } from '../resolve/nested.js';
import { resolveSpec } from '../resolve/resolve.js';
import { type CheckedSpec, checkNested, raise } from '../spec/check.js';
import { isHolidays, listRequests } from '../spec/list-sources.js';
import {
  type AnyRequest,
  type Column,
  isSpecRequest,
  type SourceRequest,
  type SpecSource,
} from '../spec/source-request.js';
import { loadSpec } from './load-spec.js';
import type { Planned } from '../sql/statement.js';
import type { Session } from '../engines/duckdb/session.js';
import { type InspectedSource, inspectSource } from '../sources/inspect.js';
import { sameName } from '../sources/inspection.js';
import { formatByName } from '../sources/formats/index.js';
import type { Binder, EngineSource } from '../engines/engine.js';
import { readHolidays } from './read-holidays.js';

/** `print` and `list` do without a source that cannot be read here. The SQL of `print` outlives any converted copy. */
export type Purpose = 'run' | 'inspect' | 'print' | 'list';

export interface BoundSpec {
  readonly checked: CheckedSpec;
  readonly model: Model;
  /** The files, tables and queries that it reads, also through the specs that are its sources. */
  readonly requests: readonly SourceRequest[];
  /** Those specs, by the ids of their sources. */
  readonly nested: ReadonlyMap<string, CompiledSpec>;
  /** What Windrow's own readers found, by the source's id. A source that the engine reads by itself is left out. */
  readonly sources: ReadonlyMap<string, InspectedSource>;
  /** Why the other sources could not be read. */
  readonly unread: readonly Problem[];
  /** What the engine has to say about the way it reads them. */
  readonly engineWarnings: readonly string[];
}

export interface CompiledSpec extends BoundSpec {
  readonly planned: Planned;
  /** The columns of its SQL, if the engine has checked that. */
  readonly columns: readonly Column[] | undefined;
}

const OUT_OF_REACH: readonly ErrorCode[] = ['file_not_found', 'unreadable_source', 'engine_missing', 'engine_failed'];

/** Resolves a spec against the real columns of its sources. */
export async function bindSpec(
  session: Session,
  binder: Binder,
  checked: CheckedSpec,
  purpose: Purpose,
  compileNested: (checked: CheckedSpec) => Promise<CompiledSpec>,
): Promise<BoundSpec> {
  const requests: SourceRequest[] = [];
  const nested = new Map<string, CompiledSpec>();
  const sources = new Map<string, InspectedSource>();
  const onEngine = new Map<string, EngineSource>();
  const unread: Problem[] = [];
  const needsData = purpose === 'run' || purpose === 'inspect';
  const bindData = async (request: SourceRequest): Promise<void> => {
    const inspect = async (): Promise<InspectedSource> => {
      const source = await inspectSource(session, request, { convert: purpose !== 'print' });
      sources.set(request.id, source);
      return source;
    };
    const bound = await binder.bindSource(request, { inspect, formatByName });
    // Printed SQL reads the holidays itself, and so stays right when they change.
    const local = needsData && isHolidays(request.path) ? sources.get(request.id) : undefined;
    onEngine.set(
      request.id,
      local ? { ...bound, holidays: await readHolidays(session, local, request.timezone) } : bound,
    );
  };
  const bindNested = async (request: SourceRequest<SpecSource>): Promise<void> => {
    const { spec } = request.source;
    const inner = await compileNested(
      checkNested(checked, request, typeof spec === 'string' && spec ? loadSpec(spec) : spec),
    );
    nested.set(request.id, inner);
    requests.push(...inner.requests);
    for (const [id, source] of inner.sources) sources.set(id, source);
    if (inner.columns) onEngine.set(request.id, { columns: inner.columns });
  };
  let lacksSpec = false as boolean;
  const bind = async (request: AnyRequest): Promise<void> => {
    try {
      await (isSpecRequest(request) ? bindNested(request) : bindData(request));
    } catch (error) {
      if (!(error instanceof WindrowError) || error.code === 'cancelled') throw error;
      sources.delete(request.id);
      lacksSpec ||= isSpecRequest(request);
      const place = { path: request.path };
      unread.push(
        ...error.problems.map((problem) => withPathRule({ ...problem, place: problem.place ?? place }, checked)),
      );
    }
  };
  for (const request of listRequests(checked)) {
    if (!isSpecRequest(request)) requests.push(request);
    await bind(request);
  }
  const specs = new Map([...nested].map(([id, inner]) => [id, asNested(inner.checked, inner.model)]));
  const environment: Environment = { sourceOf: ({ id }) => onEngine.get(id), nestedOf: ({ id }) => specs.get(id) };
  // Only the other side of a match shows what some keys of a text file are. Each gets one more reading at most.
  const rereadings: Rereading[] = [];
  let resolved: Model | WindrowError;
  for (;;) {
    const wishes: Rereading[] = [];
    resolved = attempt(checked, { ...environment, reread: (choices) => wishes.push(...choices) });
    const next = wishes.find((wish) => !rereadings.some((done) => sameColumn(done, wish)));
    const at = requests.findIndex(({ id }) => id === next?.source);
    const request = requests[at];
    if (!next || !request || unread.length > 0) break;
    rereadings.push(next);
    await bind((requests[at] = withRereading(request, next)));
  }
  // Listing the engine's functions takes a while, and a sound spec of documented ones has no need of it.
  if (binder.functions && (resolved instanceof WindrowError || resolved.passedThrough.size > 0))
    resolved = attempt(checked, { ...environment, functions: await binder.functions() });

  if (unread.some(({ code }) => needsData || lacksSpec || !OUT_OF_REACH.includes(code))) {
    // A missing key may be no more than a type that the unread source would have told.
    const others =
      resolved instanceof WindrowError ? resolved.problems.filter(({ code }) => code !== 'missing_key') : [];
    const own = new Set(checked.problems.map(({ message }) => message));
    raise(checked, [...others.filter(({ message }) => !own.has(message)), ...unread]);
  }
  if (resolved instanceof WindrowError) throw resolved;
  const engineWarnings = [...onEngine.values()].flatMap(({ warnings = [] }) => warnings);
  for (const inner of nested.values()) {
    unread.push(...inner.unread);
    engineWarnings.push(...inner.engineWarnings);
  }
  return { checked, model: resolved, requests, nested, sources, unread, engineWarnings };
}

function sameColumn(one: Rereading, other: Rereading): boolean {
  return one.source === other.source && sameName(one.column, other.column);
}

function withRereading(request: SourceRequest, { column, as }: Rereading): SourceRequest {
  if (as === 'time') return { ...request, times: [...request.times, { column }] };
  return { ...request, roles: new Map(request.roles).set(column.toLowerCase(), as) };
}

/** Where a relative path starts from depends on whether a spec file has it, or a flag or a program. */
function withPathRule(problem: Problem, checked: CheckedSpec): Problem {
  const { code, location, place, hint = '' } = problem;
  if (code !== 'file_not_found' || location || !place || !checked.locate(place).file) return problem;
  return { ...problem, hint: `Paths are relative to the spec file. ${hint}`.trim() };
}

function attempt(checked: CheckedSpec, environment: Environment): Model | WindrowError {
  try {
    return resolveSpec(checked, environment);
  } catch (error) {
    if (error instanceof WindrowError) return error;
    throw error;
  }
}
