import type { Row } from '../../engines/duckdb/session.js';
import type { Column } from '../../spec/source-request.js';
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
  const differences = suspects.flatMap((row) =>
    differing(row).flatMap((feature): Difference[] => {
      const { name, type, node } = feature;
      const [recomputed, uncut] = [cut, whole].map((rows) => rows.get(row)?.[name]);
      const leaks = isApproximate(node) ? !sameValue(uncut, recomputed, type) : sameValue(row[name], uncut, type);
      return leaks || !isApproximate(node) ? [{ feature, kind: leaks ? 'leak' : 'unstable', row, recomputed }] : [];
    }),
  );
  return { differences, absent: sample.filter((row) => !cut.get(row)) };
}

function isApproximate(node: FeatureNode): boolean {
  return ancestry([node]).some(({ measures }) => measures.some(({ reducer }) => reducer === 'approxDistinct'));
}

/** Plans add numbers up in different orders, so floating point may differ by this share, or by `NEAR_ZERO`. */
const ROUNDING = { DOUBLE: 1e-9, FLOAT: 1e-5 };
const NEAR_ZERO = 1e-9;

export function sameValue(one: unknown, other: unknown, type: string): boolean {
  if (typeof one === 'number' && typeof other === 'number') {
    if (one === other || Object.is(one, other)) return true;
    const share = /\bFLOAT\b/.test(type) ? ROUNDING.FLOAT : /\bDOUBLE\b/.test(type) ? ROUNDING.DOUBLE : undefined;
    const gap = Math.abs(one - other);
    return share !== undefined && Number.isFinite(gap) && gap <= NEAR_ZERO + share * Math.abs(one);
  }
  if (typeof one !== 'object' || typeof other !== 'object' || one === null || other === null) return one === other;
  const keys = Object.keys(one);
  return (
    keys.length === Object.keys(other).length &&
    keys.every((key) => sameValue((one as Row)[key], (other as Row)[key], type))
  );
}

/** Duplicate events give several rows with the same keys, so a row is compared with the one that differs least. */
export function closestRow(row: Row, candidates: readonly Row[], columns: readonly Column[]): Row | undefined {
  const misses = (other: Row): number =>
    columns.filter(({ name, type }) => !sameValue(row[name], other[name], type)).length;
  return candidates.map((other) => ({ other, count: misses(other) })).sort((a, b) => a.count - b.count)[0]?.other;
}
