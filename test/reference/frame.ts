import { aggregate } from './aggregates.js';
import { Partition } from './frame-bounds.js';
import { type Call, parseCall, satisfies, scalar } from './scalars.js';
import type { Expected, Feature, Frame } from './spec.js';
import type { Step } from './step.js';
import { groupBy, pick, range, type Row, type Value } from './values.js';
import type { Zone } from './zone.js';

function ntile(buckets: number, position: number, size: number): number {
  const bucketOfEachRow = range(size).map((index) => (index % buckets) + 1);
  return bucketOfEachRow.sort((a, b) => a - b)[position] ?? NaN;
}

function ranking({ name, args }: Call, partition: Partition, current: Row): number | undefined {
  const { rows } = partition;
  const before = (): Row[] => rows.filter((row) => partition.order(row, current) < 0);
  const startsPeerGroup = (row: Row, index: number): boolean =>
    index === 0 || partition.order(rows[index - 1] ?? row, row) !== 0;
  const rankings: Record<string, () => number> = {
    row_number: () => rows.indexOf(current) + 1,
    rank: () => before().length + 1,
    dense_rank: () => before().filter(startsPeerGroup).length + 1,
    percent_rank: () => before().length / Math.max(1, rows.length - 1),
    cume_dist: () => rows.filter((row) => partition.order(row, current) <= 0).length / rows.length,
    ntile: () => ntile(Number(args[0]), rows.indexOf(current), rows.length),
  };
  return rankings[name]?.();
}

function analytic(call: Call, partition: Partition, current: Row, zone: Zone): Value | undefined {
  const [argument = '', count = '1', fallback] = call.args;
  const valuesOf = (rows: Row[]): Value[] =>
    rows.map((row) => scalar(argument, row, zone)).filter((value) => value !== null || !call.ignoreNulls);
  const neighbour = (rows: Row[]): Value => {
    const value = valuesOf(rows)[Number(count) - 1];
    return value === undefined && fallback !== undefined ? scalar(fallback, current, zone) : (value ?? null);
  };
  const position = partition.rows.indexOf(current);
  const analytics: Record<string, () => Value> = {
    lag: () => neighbour(partition.rows.slice(0, position).reverse()),
    lead: () => neighbour(partition.rows.slice(position + 1)),
    first_value: () => valuesOf(partition.frameOf(current)).at(0) ?? null,
    last_value: () => valuesOf(partition.frameOf(current)).at(-1) ?? null,
    nth_value: () => valuesOf(partition.frameOf(current)).at(Number(count) - 1) ?? null,
  };
  return analytics[call.name]?.();
}

function valueOf(feature: Feature, partition: Partition, current: Row, zone: Zone): Value {
  const call = parseCall(feature.expr);
  const positional = ranking(call, partition, current) ?? analytic(call, partition, current, zone);
  if (positional !== undefined) return positional;
  const events = partition
    .frameOf(current)
    .filter((row) => satisfies([feature.where], row, zone))
    .map((row, index) => ({ row, instant: NaN, knownAt: NaN, order: [index] }));
  return aggregate(call, events, NaN, zone);
}

export function evaluateFrame(step: Step, stepFrame: Frame): Expected {
  const { spec, input, zone } = step;
  const rows = input.rows.map((row) => ({ ...row }));
  for (const [name, feature] of Object.entries(spec.features ?? {})) {
    const frame = feature.frame ?? stepFrame;
    for (const members of groupBy(rows, (row) => pick(row, frame.partition_by ?? [])).values()) {
      const partition = new Partition(members, frame, zone);
      for (const row of members) row[name] = valueOf(feature, partition, row, zone) ?? feature.default ?? null;
    }
  }
  return step.ungrouped(Object.keys(input.types), rows);
}
