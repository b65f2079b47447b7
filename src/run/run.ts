import type { CompileOptions } from '../compiler/options.js';
import type { Session } from '../engines/duckdb/session.js';
import type { Described, Written } from '../engines/engine.js';
import { isRemote } from '../engines/paths.js';
import type { Backend, EngineOptions } from '../engines/registry.js';
import { refuseOverlap } from '../output/overlap.js';
import type { SpecInput } from '../spec/define-spec.js';
import { isRecord } from '../spec/records.js';
import { untriedFilters } from './audit/empty-filters.js';
import { prepare } from './prepare.js';
import { sweepModel } from './sweep-model.js';

type Options = CompileOptions & EngineOptions & { readonly output?: string; readonly database?: string };

/** Where a run's rows and warnings go. */
export interface Delivery<Delivered> {
  /** Takes the rows, as a query for the session. */
  readonly rows: (session: Session, result: string | Described) => Promise<Delivered>;
  /** Is told the warnings before the main query starts, and any about an empty result after it. */
  readonly warn: (warnings: readonly string[]) => void;
}

/** The flow of a run on any engine: bind, check the data, warn, compute, deliver. */
export async function runSpec<Delivered>(
  backend: Backend,
  session: Session,
  spec: SpecInput,
  options: Options,
  delivery: Delivery<Delivered>,
): Promise<Delivered | Written> {
  const { output } = options;
  const engine = await backend.open(session, spec, options);
  let result: string | Described;
  let ifEmpty: readonly string[];
  try {
    // Every check comes before the main query, so that nothing can fail once the output has been replaced.
    const prepared = await prepare(session, spec, { ...options, sweeps: true }, 'run', engine);
    if (output !== undefined && !isRemote(output)) await refuseOverlap(output, prepared.inputs);
    delivery.warn([...new Set([...prepared.notes, ...(await prepared.audit(engine))])]);
    ifEmpty = untriedFilters(prepared.model);
    if (engine.write) return await engine.write(prepared.sql);
    const swept = await sweepModel(session, prepared.model, prepared.planning, (warning) => delivery.warn([warning]));
    result = await engine.compute({ ...prepared, ...swept });
  } finally {
    await engine.close();
  }
  const delivered = await delivery.rows(session, result);
  if (isRecord(delivered) && delivered.rowCount === 0) delivery.warn(ifEmpty);
  return delivered;
}
