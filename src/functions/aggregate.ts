import type { Expr } from '../expression/tree.js';
import type { Span } from '../time/span.js';
import type { Signature } from './parameters.js';
import type { Analytic, Reducer, Reduction } from './reducers.js';

export interface OrderKey {
  readonly name: string;
  readonly value: Expr;
  readonly nullable: boolean;
}

/** One call of an aggregate, and what its step can tell it. Asking for what the step lacks is a spec error. */
export interface AggregateCall {
  readonly distinct: boolean;
  readonly ignoreNulls: boolean;
  /** Each argument's `AS` name. */
  readonly names: readonly (string | undefined)[];
  /** Whether the engine's own window functions see the rows in order, as in an unfiltered ROWS frame. */
  readonly rowsInOrder: boolean;
  /** The value of a reduction over the rows that the call sees. */
  reduce(reducer: Reducer | Analytic, args: readonly Expr[], options?: Omit<Reduction, 'reducer' | 'args'>): Expr;
  /** A row's time, in UTC. */
  time(): Expr;
  /** The anchor, in UTC. It may stand inside or outside a reduction. */
  anchor(): Expr;
  /** The window's span. */
  span(): Span;
  /** What orders the rows, short of their values. */
  order(): readonly OrderKey[];
}

export interface AggregateFunction extends Signature {
  /** Its value over a window with no events, as the reference shows it. */
  readonly empty: 'NULL' | '0' | '[]';
  readonly takes?: readonly ('DISTINCT' | 'IGNORE NULLS' | 'AS' | '*')[];
  /** Only for a frame. A `ranking` needs its order, and ignores its bounds; an `offset` only ignores them. */
  readonly analytic?: 'ranking' | 'offset' | 'value';
  /** The call as an expression over reductions. */
  lower(call: AggregateCall, ...args: Expr[]): Expr;
}

export type AggregateTable = Readonly<Record<string, AggregateFunction>>;
