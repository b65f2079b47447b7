import type { Session } from '../../engines/duckdb/session.js';
import { call, text } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import type { Lookup, Model, NestedSpec } from '../../resolve/model.js';
import { chainOf } from '../../resolve/nested.js';
import { lookupsOf } from '../../resolve/parts.js';
import type { Spec } from '../../spec/schema.js';
import { declaredTime, eventTime, microsLater, type RowTime, stepTimesOf } from '../lineage/row-times.js';
import { cutsOf } from './cuts.js';
import { type InputUse, inputUsesOf } from './input-uses.js';
import { filterOn, keepsAllRows, type KeyFilter, keyFiltersOf } from './key-filters.js';
import { pinRanges } from './pin-ranges.js';
import { CUTOFF } from './sample.js';

/** The query is compiled once. Variables hold the cut-off and the keys of the current batch. */
export const CUTOFF_NOW = call('getvariable', text(CUTOFF));

/** Which rows of each input a replay reads: those of the sampled entities, up to the cut-off. */
export interface ReplayPlan {
  readonly model: Model;
  readonly keyFilters: ReadonlyMap<InputUse, KeyFilter>;
  readonly cuts: ReadonlyMap<InputUse, Expr | undefined>;
  /** The steps that combine rows before there is a time to cut them by. */
  readonly uncut: readonly number[];
  /** For an input that is another spec, the same for that spec's inputs. */
  readonly nested: ReadonlyMap<InputUse | Lookup, ReplayPlan>;
  /** The nested specs, at any depth, in which some input is not cut. */
  readonly uncutSpecs: readonly NestedSpec[];
}

export async function planReplay(
  session: Session,
  whole: { readonly model: Model; readonly spec: Spec },
  wanted: KeyFilter,
  rowTime: RowTime,
  cutoff = CUTOFF_NOW,
): Promise<ReplayPlan> {
  const model = await pinRanges(session, whole.model);
  const uses = inputUsesOf(model);
  const keyFilters = keyFiltersOf(model, uses, wanted);
  const { conditions: cuts, uncut } = cutsOf(model, whole.spec, uses, rowTime, cutoff);
  const nested = new Map<InputUse | Lookup, ReplayPlan>();
  const uncutSpecs: NestedSpec[] = [];
  const lookups = [...new Set(model.steps.flatMap(lookupsOf))].map((lookup) => [lookup, filterOn([])] as const);
  for (const [use, filter] of [...keyFilters, ...lookups]) {
    const spec = use.input.source?.nested;
    if (!spec) continue;
    const isLabels = 'step' in use && use.anchor !== undefined && use.input !== use.step.input;
    // Labels that have no anchor of their own may well be picked with hindsight.
    const time = isLabels && !hasAnchor(spec.model) ? undefined : timeOf(spec);
    // A label, or a lookup's version, may come from an event at the anchor itself.
    const until = isLabels || !('step' in use) ? microsLater(cutoff, 1) : cutoff;
    const inner = time && (await planReplay(session, spec, filter, time, until));
    if (inner) nested.set(use, inner);
    uncutSpecs.push(...(inner?.uncut.length === 0 ? [] : [spec]), ...(inner?.uncutSpecs ?? []));
  }
  return { model, keyFilters, cuts, uncut, nested, uncutSpecs };
}

/** Whether each cut-off needs a run over all entities of some input. */
export function readsAllRows({ keyFilters, nested }: ReplayPlan): boolean {
  return [...keyFilters.values()].some(keepsAllRows) || [...nested.values()].some(readsAllRows);
}

function hasAnchor({ steps }: Model): boolean {
  return chainOf(steps).some(({ body }) => 'anchor' in body);
}

/** The time of a spec's rows in the last step that has one, or else that of its source. */
function timeOf({ model, spec }: NestedSpec): RowTime | undefined {
  const [first] = model.steps;
  const declared = first && declaredTime(spec, 0, { ...first, leading: first.input.shape });
  const shown = stepTimesOf(model, spec).findLast(({ rowTimes }) => rowTimes.length > 0)?.rowTimes[0];
  return shown ?? (declared && eventTime(declared));
}
