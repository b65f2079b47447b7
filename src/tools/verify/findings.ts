import type { Column } from '../../spec/source-request.js';
import type { Row } from '../../engines/duckdb/session.js';
import { ancestry, type FeatureNode } from '../lineage/lineage.js';
import { counterpart, sameValue } from './compare.js';
import type { Replay } from './replay.js';
import { ID } from './sample.js';

export interface Checked extends Column {
  readonly node: FeatureNode;
}

export interface Difference {
  readonly feature: Checked;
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
  features: readonly Checked[],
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
    return new Map(rows.map((row) => [row, counterpart(row, found?.get(Number(row[ID])) ?? [], features)]));
  };
  const cut = await again(sample, 'cut');
  const differing = (row: Row): Checked[] =>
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
