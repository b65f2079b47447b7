import type { Expr } from '../../expression/tree.js';
import type { Measure, NamedValue } from '../../resolve/model.js';
import type { From, NamedWindow, Select } from '../query.js';

/** Where a step's features are first computed: its rows, and its measures over them. */
export interface Base {
  readonly from: From & Pick<Select, 'groupBy' | 'distinct'>;
  /** The table that has the leading columns, where `from` has several. */
  readonly table?: string;
  /** The leading columns that have to be computed. The rest are the table's own. */
  readonly computed: readonly NamedValue[];
  /** The table's columns that are not leading ones. */
  readonly hidden: readonly string[];
  /** What sorts the rows. Undefined where they are in order already, or need not be. */
  readonly order?: readonly Expr[];
  /** In UTC. */
  readonly anchor?: Expr;
  /** Whether the row's window that ends at a horizon, given by its id, is incomplete. */
  readonly incomplete?: (id: number) => Expr;
  /** Whether a measure is an aggregate or a window function, which cannot stand inside a lambda. */
  readonly reduces?: boolean;
  /** `bound` gives what the measure's inputs are called in the SELECT at hand. */
  valueOf(measure: Measure, select: { bound(tree: Expr): Expr; window(frame: NamedWindow['frame']): string }): Expr;
}

/** A step's last SELECT, and what would sort it. */
export interface StepResult {
  readonly select: Select;
  readonly order?: readonly Expr[];
}
