import type { Model } from '../../resolve/model.js';
import { allSteps } from '../../resolve/nested.js';
import type { Row } from '../../engines/duckdb/session.js';
import { lookupsOf } from '../../resolve/parts.js';
import type { StepLineage } from '../lineage/lineage.js';
import type { Difference, Findings } from './findings.js';
import type { LookAhead } from './look-ahead.js';
import { inputUsesOf } from './input-uses.js';
import type { ReplayPlan } from './replay-plan.js';

export interface Fault {
  readonly name: string;
  readonly kind: Difference['kind'];
  /** In how many sampled rows it differs, and one of them. */
  readonly count: number;
  readonly row: Row;
  readonly recomputed: unknown;
  readonly cause?: string;
}

export interface Verdict {
  /** How many rows were sampled, at how many times, and how many features were compared. */
  readonly rows: number;
  readonly times: number;
  readonly backward: number;
  readonly forward: readonly { readonly name: string; readonly how: string }[];
  /** The columns to name a row by. */
  readonly keys: readonly string[];
  readonly faults: readonly Fault[];
  /** Sampled rows that exist only because of later events, and the setting that explains them, if any. */
  readonly absent: readonly Row[];
  readonly absentBecause?: string;
  /** What the audit could not look into. */
  readonly limits: readonly string[];
  readonly notes: readonly string[];
}

export function summarise(
  { differences, absent }: Findings,
  lookAhead: LookAhead,
  lineage: readonly StepLineage[],
): Pick<Verdict, 'faults' | 'absent' | 'absentBecause'> {
  const faults = new Map<string, Fault>();
  for (const { feature, kind, row, recomputed } of differences) {
    const { name, node } = feature;
    const cause = (): string | undefined => (kind === 'leak' ? lookAhead.likelyCause(node) : undefined);
    const fault = faults.get(name) ?? { name, kind, count: 0, row, recomputed, cause: cause() };
    faults.set(name, { ...fault, count: fault.count + 1 });
  }
  return { faults: [...faults.values()], absent, absentBecause: lookAhead.whyRowsDependOnFuture(lineage) };
}

export function limitsOf(
  model: Model,
  audited: number,
  { uncut, uncutSpecs }: ReplayPlan,
  cutoffRemovesRows: boolean,
): string[] {
  const steps = allSteps(model);
  const lookups = steps.flatMap(lookupsOf);
  // One that comes from a spec is cut inside, or else is named among the uncut specs.
  const timeless = lookups.filter(({ versions, input }) => !versions && !input.source?.nested).map(({ name }) => name);
  const queries = [...inputUsesOf({ ...model, steps }), ...lookups].flatMap(({ input: { source } }) =>
    source?.request.source.kind === 'query' ? source.request.id : [],
  );
  return [
    ...(cutoffRemovesRows ? [] : ['No event came after the sampled rows, so nothing was cut. Try an earlier time.']),
    ...new Set(
      steps.flatMap(({ chosenBy = [] }) =>
        chosenBy.map(({ reason }) => `The result holds hindsight, as ${reason}, which looks forward.`),
      ),
    ),
    ...uncut.map((index) => `Step ${index + 1} combines rows before they have a time, so it saw all of its input.`),
    ...[...new Set(uncutSpecs)].map(({ name }) => `${name} saw all of its input, so a leak inside it does not show.`),
    ...(audited < model.steps.length - 1
      ? [`The rows have no time after step ${audited + 1}, so that step's output was audited.`]
      : []),
    ...[...new Set(timeless)].map(
      (name) => `The lookup \`${name}\` is unchecked: it has no \`time\`, so it shows today's values to the past.`,
    ),
    ...[...new Set(queries)].map(
      (id) => `The query in \`${id}\` was cut by its result, so a leak inside it does not show.`,
    ),
  ];
}

export function passed({ faults, absent, absentBecause, rows }: Verdict): boolean {
  return faults.length === 0 && absent.length < rows && (absent.length === 0 || absentBecause !== undefined);
}
