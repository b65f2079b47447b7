import type { Family } from '../../expression/data-type.js';
import type { Expr } from '../../expression/tree.js';
import type { Model } from '../../resolve/model.js';
import type { ShapeColumn } from '../../resolve/shape.js';
import { sameName } from '../../sources/inspection.js';
import type { InputUse } from './input-uses.js';

/** A column that must hold one of the values that the sampled rows have in `key`. */
export interface KeyMatch {
  readonly column: string;
  readonly key: ShapeColumn;
}

/** The rows that meet every match of at least one list. An empty list lets all rows through. */
export type KeyFilter = readonly (readonly KeyMatch[])[];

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

/** The rows that have the sampled values in each of these columns. */
export function filterOn(keys: readonly ShapeColumn[]): KeyFilter {
  return [keys.filter(({ type }) => COMPARABLE.includes(type?.family)).map((key) => ({ column: key.name, key }))];
}

/**
 * Pushes the sampled rows' keys down to each input, from the last step to the first. A key stops at a step that mixes
 * its values: a rank across all customers, say, needs every customer's rows.
 */
export function keyFiltersOf(
  { steps }: Model,
  uses: readonly InputUse[],
  onOutput: KeyFilter,
): Map<InputUse, KeyFilter> {
  const keyFilters = new Map<InputUse, KeyFilter>();
  let wanted: KeyFilter = onOutput;
  for (const [index, { leading }] of [...steps.entries()].reverse()) {
    const own = uses.filter(({ stepIndex }) => stepIndex === index);
    const onLeading = wanted.map((matches) => matches.filter(({ column }) => leading.known(column)));
    for (const use of own)
      keyFilters.set(
        use,
        onLeading.map((matches) => matches.flatMap((match) => matchInInput(match, use))),
      );
    wanted = own.flatMap((use) => (use.input.source ? [] : (keyFilters.get(use) ?? [])));
  }
  return keyFilters;
}

export function keepsAllRows(filter: KeyFilter): boolean {
  return filter.some((matches) => matches.length === 0);
}

function matchInInput({ column, key }: KeyMatch, { step, input, events }: InputUse): KeyMatch[] {
  const isColumn = (tree: Expr): boolean => tree.kind === 'column' && sameName(tree.name, column);
  const partitioned = step.measures.every(({ frame }) => !frame || frame.partitionBy.some(isColumn));
  const own = events?.entity[events.anchorKeys.findIndex(isColumn)];
  const name = events ? own?.name : partitioned ? column : undefined;
  const added = own?.value.kind === 'column' ? own.value : undefined;
  const found = own?.nested ? added : name === undefined ? undefined : input.shape.known(name);
  return found && found.type?.family === key.type?.family ? [{ column: found.name, key }] : [];
}
