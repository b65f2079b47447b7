import type { Expr } from '../../expression/tree.js';
import type { Job, StepPlan } from '../../plan/plan.js';
import type { NamedValue } from '../../resolve/model.js';
import type { Span } from '../../time/span.js';
import type { AnchorRows, StepSql, Timing, Trailing } from '../anchors/anchor.js';
import type { EventTable } from '../events.js';
import type { NamedWindow } from '../query.js';

/** A job and the anchors that it must reach, in the zone of the job's events. */
export interface JobSql extends StepSql {
  readonly job: Job;
  readonly timing: Timing;
  readonly textbook: boolean;
  readonly featureNames: StepPlan['featureNames'];
  /** Whether the anchors are the very rows that the events come from. */
  readonly everyEvent: boolean;
  /** The spans that a summary must cover to be of use to `rows`. */
  readonly decidedBy: readonly Span[];
  /** About how many microseconds lie between the first anchor and the last. */
  readonly extent: number;
  readonly trailing?: Trailing;
  /** The anchors' rows. A summary of the events may save them a scan. */
  rows(summary?: EventTable): AnchorRows;
}

/** What tells one anchor's row from another: its keys, and its time unless there is only one. */
export interface Grouping {
  readonly keys: readonly string[];
  readonly anchor?: Expr;
}

/** A table with at most one row for each anchor. A missing row means empty windows. */
export interface JobTable extends Grouping {
  readonly table: string;
  /** What `anchor` must equal, given an anchor's key, where that is not the key itself. */
  readonly meets?: (key: Expr) => Expr;
  /** The `x` of each `anchor(x)`, over the output row. They are the last of `keys`. */
  readonly rowValues?: readonly Expr[];
  /** By the measure's id. */
  readonly values: ReadonlyMap<number, Expr>;
  /** Where this holds, the table has exactly the anchors' rows, and can stand in for them. */
  readonly complete?: Expr;
}

/** Columns to compute on the anchors' own rows. */
export interface InPlace {
  readonly columns: readonly NamedValue[];
  /** Over those columns, by the measure's id. */
  readonly values: ReadonlyMap<number, Expr>;
  readonly windows: readonly NamedWindow[];
}

/** A strategy only says how aggregates reach the anchors. It knows nothing of their kinds. */
export type Strategy = (sql: JobSql) => JobTable | InPlace;
