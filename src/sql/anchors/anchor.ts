import { atUtc, type Moment } from '../../expression/clock.js';
import type { Expr } from '../../expression/tree.js';
import type { EventSet, NamedValue } from '../../resolve/model.js';
import type { Grid } from '../../time/grid.js';
import type { Span } from '../../time/span.js';
import type { Builder } from '../builder.js';
import type { EventTable } from '../events.js';
import type { Inputs, Relation } from '../inputs.js';

export interface StepSql {
  readonly builder: Builder;
  readonly inputs: Inputs;
  readonly zone: string;
  /** Whether anything will use the order of the step's rows. */
  readonly ordered: boolean;
}

/** When a step's anchors are. Each is named by a key: a TIMESTAMP, or the number of a boundary on a grid. */
export interface Timing {
  moment(key: Expr): Moment;
  /** The key, where there is only one. */
  readonly only?: Expr;
  /** A table of the keys, in a column `anchor`, where all entities share a few. */
  readonly shared?: () => string;
  /** No anchor is outside these. They are constants. */
  readonly first?: Moment;
  readonly last?: Moment;
  /** Whether every anchor is a midnight. */
  readonly midnights: boolean;
  /** A grid that has every anchor on a boundary, and that boundary's number. */
  readonly lattice?: { readonly grid: Grid; cellOf(key: Expr): Expr };
}

/** Which (entity, time) rows exist. Expressions here are over `relation`. */
export interface AnchorRows {
  readonly relation: Relation;
  readonly key: Expr;
  /** What sorts the rows, in place of the relation's own order. */
  readonly order?: readonly Expr[];
  keysOf(set: EventSet): readonly Expr[];
  /** The leading columns that have to be computed. The rest are the relation's own. */
  readonly computed: readonly NamedValue[];
  /** Whether no two rows have the same keys and time, and none of those is NULL. */
  readonly unique: boolean;
}

/** For anchors that trail the events, one at each boundary where a deciding span holds any: which of those stay. */
export type Trailing = (key: Expr) => Expr | undefined;

/** An anchor only says which rows exist. It knows nothing of how aggregates reach them. */
export interface AnchorSql {
  readonly timing: Timing;
  /** Where the rows derive from events: the spans around each anchor that decide them. */
  readonly decidedBy?: readonly Span[];
  readonly trailing?: Trailing;
  /** On a grid: the first and the last boundary that can have a row, given the times of the first and the last event. */
  readonly boundariesFor?: (earliest: Expr, latest: Expr) => readonly [Expr, Expr];
  /** `summary` stands for the step's own events over those spans, where a strategy has one to offer. */
  rows(summary: EventTable | undefined): AnchorRows;
  /** The same rows, from a table that has them all under these key columns and `anchor`. */
  rowsFrom?(table: string, keys: readonly string[]): AnchorRows;
}

/** The same instants, as a feature set with a zone of its own sees them. */
export function timingFor(set: EventSet, timing: Timing, stepZone: string): Timing {
  if (set.zone === stepZone) return timing;
  const local = ({ utc }: Moment): Moment => atUtc(utc, set.zone);
  const { only, shared, first, last } = timing;
  return {
    moment: (key) => local(timing.moment(key)),
    only,
    shared,
    first: first && local(first),
    last: last && local(last),
    midnights: false,
  };
}
