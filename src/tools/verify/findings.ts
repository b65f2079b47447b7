import type { Row } from '../../engines/duckdb/session.js';
import type { Measure } from '../../resolve/model.js';
import type { Column } from '../../spec/source-request.js';
import { remembered } from '../../time/remembered.js';
import { ancestry, type FeatureNode } from '../lineage/lineage.js';
import type { Replay } from './replay.js';
import { ID } from './sample.js';

export interface CheckedFeature extends Column {
  readonly node: FeatureNode;
}

export interface Difference {
  readonly feature: CheckedFeature;
  /** `leak`: later events change the value. `unstable`: it changes from one computation to the next without them. */
  readonly kind: 'leak' | 'unstable';
  readonly row: Row;
  readonly recomputed: unknown;
}

export interface Findings {
  readonly differences: readonly Difference[];
  /** The sampled rows that the cut input does not give. */
  readonly absent: readonly Row[];
}

export async function findDifferences(
  sample: readonly Row[],
  features: readonly CheckedFeature[],
  replay: Replay,
): Promise<Findings> {
  const again = async (rows: readonly Row[], input: 'cut' | 'whole'): Promise<Map<Row, Row | undefined>> => {
    const found =
      rows.length > 0
        ? await replay(
            rows.map((row) => Number(row[ID])),
            input,
          )
        : undefined;
    return new Map(rows.map((row) => [row, closestRow(row, found?.get(Number(row[ID])) ?? [], features)]));
  };
  const cut = await again(sample, 'cut');
  const differing = (row: Row): CheckedFeature[] =>
    features.filter(({ name, type }) => cut.get(row) && !sameValue(row[name], cut.get(row)?.[name], type));
  const suspects = sample.filter((row) => differing(row).length > 0);
  // The same plan on the whole input tells a leak from a disagreement between two plans.
  const whole = await again(suspects, 'whole');
  const slackOf = remembered(({ name }: CheckedFeature) => CANCELLATION * typicalSize(sample.map((row) => row[name])));
  const differences = suspects.flatMap((row) =>
    differing(row).flatMap((feature): Difference[] => {
      const { name, type, node } = feature;
      const [recomputed, uncut] = [cut, whole].map((rows) => rows.get(row)?.[name]);
      const isNear = (value: unknown): boolean =>
        sameValue(row[name], value, type, { share: CANCELLATION, gap: slackOf(feature) });
      // A small difference is rounding in a spread, or in a value that moves as little without the cut.
      if (isNear(recomputed) && (uses(node, SPREADS) || (isNear(uncut) && !sameValue(row[name], uncut, type))))
        return [];
      const isApproximate = uses(node, ['approxDistinct']);
      const isRepeated = uses(node, SPREADS) ? isNear(uncut) : sameValue(row[name], uncut, type);
      const leaks = isApproximate ? !sameValue(uncut, recomputed, type) : isRepeated;
      return leaks || !isApproximate ? [{ feature, kind: leaks ? 'leak' : 'unstable', row, recomputed }] : [];
    }),
  );
  return { differences, absent: sample.filter((row) => !cut.get(row)) };
}

function uses(node: FeatureNode, reducers: readonly Measure['reducer'][]): boolean {
  return ancestry([node]).some(({ measures }) => measures.some(({ reducer }) => reducers.includes(reducer)));
}

/** The median size of the numbers among some values. */
function typicalSize(values: readonly unknown[]): number {
  const sizes = values.flatMap((value) => (typeof value === 'number' && Number.isFinite(value) ? Math.abs(value) : []));
  return sizes.sort((a, b) => a - b)[sizes.length >> 1] ?? 0;
}

/** Plans add numbers up in different orders, so floating point may differ by this share, or by `NEAR_ZERO`. */
const ROUNDING = { DOUBLE: 1e-9, FLOAT: 1e-5 };
const NEAR_ZERO = 1e-9;
/** A small difference of large values, such as the spread of those near 1e9, keeps only its first digits. */
const CANCELLATION = 1e-4;
const SPREADS = ['covariance', 'moment'] as const;

/** `slack` widens what counts as rounding, by a share of the value and by a fixed gap. */
export function sameValue(one: unknown, other: unknown, type: string, slack = { share: 0, gap: 0 }): boolean {
  if (typeof one === 'number' && typeof other === 'number') {
    if (one === other || Object.is(one, other)) return true;
    const share = /\bFLOAT\b/.test(type) ? ROUNDING.FLOAT : /\bDOUBLE\b/.test(type) ? ROUNDING.DOUBLE : undefined;
    const gap = Math.abs(one - other);
    return (
      share !== undefined &&
      Number.isFinite(gap) &&
      gap <= NEAR_ZERO + slack.gap + (share + slack.share) * Math.abs(one)
    );
  }
  if (typeof one !== 'object' || typeof other !== 'object' || one === null || other === null) return one === other;
  const keys = Object.keys(one);
  return (
    keys.length === Object.keys(other).length &&
    keys.every((key) => sameValue((one as Row)[key], (other as Row)[key], type, slack))
  );
}

/** Duplicate events give several rows with the same keys, so a row is compared with the one that differs least. */
export function closestRow(row: Row, candidates: readonly Row[], columns: readonly Column[]): Row | undefined {
  const misses = (other: Row): number =>
    columns.filter(({ name, type }) => !sameValue(row[name], other[name], type)).length;
  return candidates.map((other) => ({ other, count: misses(other) })).sort((a, b) => a.count - b.count)[0]?.other;
}
