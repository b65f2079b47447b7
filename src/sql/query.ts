import type { Expr, SortKey } from '../expression/tree.js';
import type { SweepTask } from '../plan/sweep-task.js';
import type { EventSet, Frame, NamedValue } from '../resolve/model.js';

/** All of a table's columns, less some, or with some replaced. */
export interface Star {
  readonly star: true;
  readonly table?: string;
  readonly except?: readonly string[];
  readonly replace?: readonly NamedValue[];
}

/** `respelt` names a column even under its own name, which a table with no schema may spell in other letters. */
export type Item = (NamedValue & { readonly respelt?: boolean }) | Star;

/** A CTE's name, or the SQL that reads a source. */
export type Table = string | { readonly reader: string };

export interface Join {
  /** `asOf` is a left join that takes the nearest row by the inequality in `on`. */
  readonly type: 'inner' | 'left' | 'cross' | 'asOf';
  readonly table: string;
  readonly on?: Expr;
  /** Asks for a sort-merge join, in a dialect that `hintsJoins`. */
  readonly merge?: boolean;
}

export interface NamedWindow {
  readonly name: string;
  readonly frame: Frame;
}

/** What follows a SELECT's list of columns, up to any grouping. */
export interface From {
  readonly from?: Table;
  readonly joins?: readonly Join[];
  readonly where?: Expr;
}

export interface Select extends From {
  readonly distinct?: boolean;
  readonly items: readonly Item[];
  readonly groupBy?: readonly Expr[];
  readonly windows?: readonly NamedWindow[];
  readonly orderBy?: readonly SortKey[];
  /** A dialect's own clauses, for a SELECT with no windows and no order. */
  readonly closing?: string;
}

export type Query = (
  Select | { readonly unionAll: readonly Select[] } | { readonly text: string; readonly reads?: readonly string[] }
) & {
  /** One line that says what the rows are. It is printed above the CTE. */
  readonly comment?: string;
};

export interface Cte {
  readonly name: string;
  readonly query: Query;
  /** A plain scan, which each reader should run with its own filters and columns. */
  readonly inline?: boolean;
  /** What makes the table in a run, in place of the query. */
  readonly sweep?: SweepSql;
}

/** A sweep and the CTEs that it reads. It makes a table of the step's rows, with a column for each measure. */
export interface SweepSql {
  readonly task: SweepTask;
  readonly events: string;
  readonly anchors: string;
  /** The rows, and the anchors' column with each one's position. Missing where the sweep lists the rows. */
  readonly rows?: { readonly table: string; readonly position: string; readonly everyEvent: boolean };
  /** The first columns of shared anchors, which listed rows have too. */
  readonly passed?: readonly string[];
  /** What the table's rows come sorted by. */
  readonly order?: readonly Expr[];
  readonly source: { readonly set: EventSet; readonly cheap: boolean };
}

export interface Statement {
  readonly ctes: readonly Cte[];
  readonly select: Select;
}

export const ALL_COLUMNS: Star = { star: true };

export function ascending(value: Expr): SortKey {
  return { value, descending: false, nullsFirst: false };
}

/** NULL is the smallest value, and so comes last. */
export function latestFirst(...values: readonly Expr[]): SortKey[] {
  return values.map((value) => ({ value, descending: true, nullsFirst: false }));
}

/** The opposite order. */
export function earliestFirst(...values: readonly Expr[]): SortKey[] {
  return values.map((value) => ({ value, descending: false, nullsFirst: true }));
}

export function over(call: Expr, window: string): Expr {
  return { kind: 'over', window, args: [call] };
}

export function subquery(aggregate: Expr, table: string): Expr {
  return { kind: 'subquery', table, args: [aggregate] };
}
