import type { Family } from '../../expression/data-type.js';
import type { Expr } from '../../expression/tree.js';
import type { Model } from '../../resolve/model.js';
import type { ShapeColumn } from '../../resolve/shape.js';
import { sameName } from '../../sources/inspection.js';
import type { Reading } from './readings.js';

/** A column that must hold one of the values that the sampled rows have in `key`. */
export interface Match {
  readonly column: string;
  readonly key: ShapeColumn;
}

/** The rows that meet every match of at least one list. An empty list lets all rows through. */
export type Need = readonly (readonly Match[])[];

const COMPARABLE: readonly (Family | undefined)[] = [
  'integer',
  'decimal',
  'float',
  'text',
  'date',
  'timestamp',
  'zoned',
  'other',
];

/**
 * Which rows of each reading can reach the sampled rows. It works back from the last step, and a key holds for as long
 * as each step keeps its values apart. A rank across all customers, say, needs them all.
 */
export function needsOf(
  { steps }: Model,
  readings: readonly Reading[],
  keys: readonly ShapeColumn[],
): Map<Reading, Need> {
  const needs = new Map<Reading, Need>();
  let wanted: Need = [
    keys.filter(({ type }) => COMPARABLE.includes(type?.family)).map((key) => ({ column: key.name, key })),
  ];
  for (const [index, { leading }] of [...steps.entries()].reverse()) {
    const own = readings.filter(({ stepIndex }) => stepIndex === index);
    const led = wanted.map((matches) => matches.filter(({ column }) => leading.known(column)));
    for (const reading of own)
      needs.set(
        reading,
        led.map((matches) => matches.flatMap((match) => carried(match, reading))),
      );
    wanted = own.flatMap((reading) => (reading.input.source ? [] : (needs.get(reading) ?? [])));
  }
  return needs;
}

export function needsAll(need: Need): boolean {
  return need.some((matches) => matches.length === 0);
}

function carried({ column, key }: Match, { step, input, events }: Reading): Match[] {
  const isColumn = (tree: Expr): boolean => tree.kind === 'column' && sameName(tree.name, column);
  const apart = step.measures.every(({ frame }) => !frame || frame.partitionBy.some(isColumn));
  const name = events ? events.entity[events.anchorKeys.findIndex(isColumn)]?.name : apart ? column : undefined;
  const found = name === undefined ? undefined : input.shape.known(name);
  return found && found.type?.family === key.type?.family ? [{ column: found.name, key }] : [];
}
