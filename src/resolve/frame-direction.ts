import { isTemporal } from '../expression/data-type.js';
import { child, type Expr, type SortKey } from '../expression/tree.js';
import { contains } from '../expression/walk.js';
import { readTimeColumn } from '../spec/list-sources.js';
import type { Bound, Frame, Measure, Step } from './model.js';
import type { Settings } from './settings.js';

/** What tells the time of a step's input rows. */
export interface RowClock {
  /** In lower case: the `time` column, and those that show the anchors of earlier steps. */
  readonly columns: readonly string[];
  /** Whether an earlier step has put every row at the same time. */
  readonly constant: boolean;
}

/** These divide by the size of the partition. */
const SHARES = ['percent_rank', 'cume_dist', 'ntile'];

export function rowClockOf(earlier: readonly Step[], { time }: Settings): RowClock {
  const anchored = earlier.flatMap(({ body }) => ('anchor' in body ? [body] : []));
  const shown = anchored.map(({ anchor }) => (anchor.kind === 'rows' ? anchor.time.name : anchor.column));
  const last = anchored.at(-1);
  const times = last?.kind === 'aggregate' && last.anchor.kind === 'asOf' ? last.anchor.times : undefined;
  return {
    columns: [...shown, ...(time ? [readTimeColumn(time.value).column] : [])].map((name) => name.toLowerCase()),
    constant: times?.kind === 'list' && times.times.length === 1,
  };
}

/** How a window function reads rows that are later in time than its own, if it does. */
export function laterRowsRead(reducer: Measure['reducer'], frame: Frame, clock: RowClock): string | undefined {
  const isClock = (tree: Expr): boolean => tree.kind === 'column' && clock.columns.includes(tree.name.toLowerCase());
  if (clock.constant || frame.partitionBy.some(isClock)) return undefined;
  const isCount = (node: Expr): boolean => node.kind === 'intrinsic' && node.name === 'epochMicros';
  const isTime = ({ value }: SortKey): boolean =>
    isTemporal(value.type) || contains(value, (node) => isClock(node) || isCount(node));
  const { bounds } = frame;
  const keys = frame.orderBy.filter(({ value }) => value.kind !== 'slot');
  const [first] = keys;
  if (first && isTime(first) && descends(first)) {
    const looksUp = reducer !== 'lead' && (!bounds || reaches(bounds.start, 'preceding'));
    return looksUp ? 'its frame puts later rows first' : undefined;
  }
  // Row numbers and the order of a file stand for time often enough that `lead` is never trusted.
  if (reducer === 'lead') return '`lead` reads a following row';
  if (first && isTime(first) && SHARES.includes(reducer)) return `\`${reducer}\` counts later rows too`;
  // Without a schema, any column may hold times.
  const byTime = keys.some(
    (key) => (isTime(key) || (key.value.kind === 'column' && !key.value.type)) && !descends(key),
  );
  return byTime && bounds && reaches(bounds.end, 'following') ? 'its frame has following rows' : undefined;
}

function descends({ value, descending, nullsFirst }: SortKey): boolean {
  const negated = value.kind === 'operator' && value.name === 'NEGATE';
  return negated ? !descends({ value: child(value), descending, nullsFirst }) : descending;
}

function reaches(bound: Bound, side: 'preceding' | 'following'): boolean {
  return bound === 'unbounded' || (bound !== 'current' && bound.preceding === (side === 'preceding'));
}
