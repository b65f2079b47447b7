import type { CompileOptions } from '../../compiler/options.js';
import { fail } from '../../diagnostics/windrow-error.js';
import type { Model } from '../../resolve/model.js';
import type { SpecInput } from '../../spec/define-spec.js';
import { prepare } from '../../run/prepare.js';
import type { Session } from '../../engines/duckdb/session.js';
import { entityColumns, groupColumns } from '../lineage/key-columns.js';
import { type FeatureNode, lineageOf, type StepLineage } from '../lineage/lineage.js';
import { rowsOf, stepAt, upTo } from '../lineage/queries.js';
import { stepTimesOf } from '../lineage/row-times.js';
import { findDifferences } from './findings.js';
import { LookAhead } from './look-ahead.js';
import { filterOn } from './key-filters.js';
import { planReplay, readsAllRows } from './replay-plan.js';
import { prepareReplay } from './replay.js';
import { CUTOFF, drawSample, SAMPLE } from './sample.js';
import { limitsOf, summarise, type Verdict } from './verdict.js';

export interface VerifyOptions extends CompileOptions {
  readonly sample: number;
  readonly seed: number;
}

/** Where each cut-off needs a run over all entities, this many sampled rows share one cut-off. */
const ROWS_PER_FULL_RUN = 10;
const LEAST_FULL_RUNS = 10;

/** Recomputes a sample of the output from input that is cut off at each row's anchor. */
export async function verify(session: Session, spec: SpecInput, options: VerifyOptions): Promise<Verdict> {
  const prepared = await prepare(session, spec, options, 'run');
  const written = prepared.checked.spec;
  const allTimes = stepTimesOf(prepared.model, written);
  const lineage = lineageOf(prepared.model);
  const lookAhead = new LookAhead(prepared.model, allTimes);
  const last = allTimes.findLastIndex(({ rowTimes }) => rowTimes.length > 0);
  const forward = featuresOut(prepared.model, lineage, last < 0 ? lineage.length - 1 : last).flatMap(
    ({ name, node }) => {
      const how = lookAhead.declared(node);
      return how ? [{ name, how }] : [];
    },
  );
  const [times, rowTime] = [allTimes[last], allTimes[last]?.rowTimes[0]];
  if (!times || !rowTime) return failUntimed(forward);

  const model = upTo(prepared.model, last);
  const step = stepAt(model, last);
  const wanted = filterOn(times.keys.flatMap((key) => step.leading.known(key) ?? []));
  const plan = await planReplay(session, { model, spec: written }, wanted, rowTime);

  const { sample: size, seed } = options;
  const cutoffs = readsAllRows(plan) ? Math.max(LEAST_FULL_RUNS, Math.ceil(size / ROWS_PER_FULL_RUN)) : size;
  const asRun = last === lineage.length - 1 && stepAt(prepared.model, last).dropped.length === 0;
  const sample = await drawSample(
    session,
    asRun ? `(\n${prepared.sql}\n)` : rowsOf(model, { plan: options.plan }),
    times,
    {
      size,
      seed,
      cutoffs,
    },
  );
  if (sample.length === 0) fail('invalid_data', 'The spec gives no row with a time, so there is nothing to verify.');

  const types = new Map((await session.describe(SAMPLE)).map(({ name, type }) => [name, type]));
  const features = featuresOut(model, lineage, last)
    .filter(({ node }) => !lookAhead.declared(node))
    .map((feature) => ({ ...feature, type: types.get(feature.name) ?? '' }));
  const { replay, cutoffRemovesRows } = await prepareReplay(session, plan, times.keys);
  const findings = await findDifferences(sample, features, replay);
  const first = lineage[last]?.features[0] ?? features[0]?.node;
  return {
    rows: sample.length,
    times: new Set(sample.map((row) => row[CUTOFF])).size,
    backward: features.length,
    forward,
    keys: [...(first ? entityColumns(step, first) : []), rowTime.column, ...groupColumns(step)],
    ...summarise(findings, lookAhead, lineage),
    limits: limitsOf(prepared.model, last, plan, cutoffRemovesRows),
    notes: prepared.notes,
  };
}

function featuresOut(
  model: Model,
  lineage: readonly StepLineage[],
  index: number,
): { name: string; node: FeatureNode }[] {
  return stepAt(model, index).shape.columns.flatMap(({ name, internal }) => {
    const node = internal ? undefined : lineage[index]?.output(name);
    return node?.kind === 'feature' ? [{ name, node }] : [];
  });
}

function failUntimed(forward: Verdict['forward']): never {
  const seen = forward
    .map(({ name, how }) => ` ${name} looks forward: ${how}.`)
    .slice(0, 5)
    .join('');
  fail(
    'unsupported',
    `No step's rows have a time, so there is nowhere to cut the input off.${seen}`,
    'Add `time: <column>`, or an anchor such as `as_of`.',
  );
}
