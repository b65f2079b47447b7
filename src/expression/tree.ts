import type { Place } from '../diagnostics/problem.js';
import type { DataType } from './data-type.js';

/** Operations that each dialect spells in its own way. A UTC or wall-clock time is a TIMESTAMP with no zone. */
export type Intrinsic =
  | 'divide' // (a, b): real division by a divisor that is not zero
  | 'shiftRight' // (integer, bits): rounds down
  | 'epochMicros' // (timestamp)
  | 'fromEpochMicros' // (integer)
  | 'intervalMicros' // (interval): its length, with 30 days to a month
  | 'intervalMonths' // (interval): the months in it
  | 'plusMonths' // (interval, integer)
  | 'utcFromWall' // (wall, zone): a skipped time moves forward, a repeated one is the later
  | 'wallFromUtc' // (utc, zone)
  | 'wallFromZoned' // (timestamptz, zone)
  | 'utcFromAny' // (a DATE, TIMESTAMP or TIMESTAMPTZ, whichever it turns out to be)
  | 'isFinite' // (a DATE or TIMESTAMP): whether it is neither NULL nor infinite
  | 'orInfinite' // (a TIMESTAMP, the stored time that it is made from): the first, or the second's infinity
  | 'cutToMicros' // (a TIMESTAMP_NS): the TIMESTAMP at or before it, or NULL for an infinite one
  | 'nanosPastMicros' // (a TIMESTAMP_NS): from 0 to 999
  | 'oneOf' // (a frame's offset, each constant that it can equal): some engines take only constants there
  | 'businessDays' // (first DATE, last DATE, list of holidays): the other weekdays from first to last, in order
  | 'isZoned' // (time): whether it turns out to be a TIMESTAMPTZ
  | 'zonedFromUtc' // (utc)
  | 'now' // (): a TIMESTAMPTZ
  | 'parseTime' // (text, strptime format): a TIMESTAMPTZ if the format has an offset
  | 'series' // (first, last): one row per integer, and none if first > last
  | 'explode' // (list): one row per item
  | 'raise' // (message): stops the query
  | 'inputPosition' // (): grows with the order of the input's rows
  | 'listSort' // (list)
  | 'listReverse' // (list)
  | 'listDistinct' // (list)
  | 'listMap' // (list, lambda)
  | 'listFilter' // (list, lambda)
  | 'listSum' // (list of doubles)
  | 'listPositions' // (list): the numbers from 1 to its length
  | 'listTake' // (list, n): the first n items
  | 'listItem' // (list, n): the nth item from 1, or NULL
  | 'mapFromEntries'; // (list of {key, value})

/** What a stage further on supplies: an event's UTC time, its anchor's, an edge of its window, or a row's place in the input. */
export type Slot = 'time' | 'anchor' | 'start' | 'end' | 'position';

export interface SortKey {
  readonly value: Expr;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

type Node =
  | {
      readonly kind: 'literal';
      readonly form: 'null' | 'boolean' | 'number' | 'text';
      readonly value: string;
      /** What a constant of the compiler's own means. It is printed as a comment. */
      readonly note?: string;
    }
  | { readonly kind: 'operator'; readonly name: string }
  | {
      readonly kind: 'call';
      readonly name: string;
      readonly star?: boolean;
      readonly distinct?: boolean;
      readonly ignoreNulls?: boolean;
    }
  /** `args` are tests and results in turn, then an optional ELSE. */
  | { readonly kind: 'case' }
  | { readonly kind: 'cast'; readonly target: string; readonly lenient?: boolean }
  /** Without a unit, the argument is text such as `'1 day'`. Binding gives every interval a unit. */
  | { readonly kind: 'interval'; readonly unit?: string }
  | { readonly kind: 'field'; readonly name: string }
  | { readonly kind: 'list' }
  | { readonly kind: 'lambda'; readonly parameter: string }
  /** `args` are a call and its FILTER condition. */
  | { readonly kind: 'filter' }
  /** As parsed. Once bound, it is only ever a lambda's parameter. */
  | { readonly kind: 'name'; readonly name: string; readonly quoted?: boolean }
  | { readonly kind: 'alias'; readonly name: string }
  | { readonly kind: 'hole'; readonly index: number }
  // Binding makes the next kinds.
  | { readonly kind: 'column'; readonly name: string; readonly table?: string }
  | { readonly kind: 'struct'; readonly names: readonly string[] }
  | { readonly kind: 'intrinsic'; readonly name: Intrinsic }
  | { readonly kind: 'slot'; readonly name: Slot }
  /** `anchor(x)` inside an aggregate. `rowValue` is over the output row, so it is not among `args`, which read events. */
  | { readonly kind: 'slot'; readonly name: 'outputRow'; readonly rowValue: Expr }
  /** The value of one of the step's measures. */
  | { readonly kind: 'measure'; readonly id: number }
  /** Whether the row's window that ends at one of the step's horizons is incomplete. */
  | { readonly kind: 'incomplete'; readonly id: number }
  // Building SQL makes the rest.
  /** A call over a named window. */
  | { readonly kind: 'over'; readonly window: string }
  /** One aggregate over a whole table. */
  | { readonly kind: 'subquery'; readonly table: string };

/** Every node keeps its children in `args`, so one walk serves all kinds. */
export type Expr = Node & { readonly args: readonly Expr[]; readonly type?: DataType; readonly place?: Place };

export type ExprOf<Kind extends Expr['kind']> = Extract<Expr, { kind: Kind }>;

/** The child at `index`, for nodes whose kind guarantees one. */
export function child(node: { readonly args: readonly Expr[] }, index = 0): Expr {
  const found = node.args[index];
  if (!found) throw new TypeError(`A node lacks its argument ${index}`);
  return found;
}
