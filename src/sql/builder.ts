import { column } from '../expression/build.js';
import type { Expr } from '../expression/tree.js';
import { rewrite } from '../expression/walk.js';
import type { Reduction } from '../functions/reducers.js';
import type { NamedValue } from '../resolve/model.js';
import type { Dialect, Reducing } from './dialects/dialect.js';
import { ALL_COLUMNS, type Cte, type Query, type SweepSql, type Table } from './query.js';

/** Hands out names that differ from each other and from some that are taken, ignoring case. */
export class Names {
  private readonly taken: Set<string>;

  constructor(taken: Iterable<string> = []) {
    this.taken = new Set([...taken].map((name) => name.toLowerCase()));
  }

  /** `also` holds further names to avoid, in lower case. */
  fresh(hint: string, also?: ReadonlySet<string>): string {
    const isTaken = (name: string): boolean => this.taken.has(name) || Boolean(also?.has(name));
    let name = hint;
    for (let suffix = 2; isTaken(name.toLowerCase()); suffix++) name = `${hint}_${suffix}`;
    this.taken.add(name.toLowerCase());
    return name;
  }
}

export interface Vocabulary {
  /** Every column name that the spec or a schema has. */
  readonly columns: Iterable<string>;
  /** Words that a source may use for a table. */
  readonly tables: Iterable<string>;
  /** Whether a source may have further columns. */
  readonly open: boolean;
}

/** Collects a statement's CTEs in reading order, and names what it generates so that nothing collides. */
export class Builder {
  readonly ctes: Cte[] = [];
  readonly windows = new Names();
  private readonly tables: Names;
  private readonly columns: Names;
  private readonly sharedTables = new Map<string, string>();
  private readonly named = new Map<string, string>();

  constructor(
    readonly dialect: Dialect,
    private readonly vocabulary: Vocabulary,
  ) {
    // A table named like a column would make `table.x` read as a struct's field.
    this.tables = new Names([...vocabulary.tables, ...vocabulary.columns]);
    this.columns = new Names(vocabulary.columns);
  }

  get open(): boolean {
    return this.vocabulary.open;
  }

  /** A name by which a table's columns can be qualified. */
  tableOf(table: Table, hint: string): string {
    return typeof table === 'string' ? table : this.add(hint, { items: [ALL_COLUMNS], from: table }, true);
  }

  add(hint: string, query: Query, inline?: boolean): string {
    const name = this.tables.fresh(hint);
    this.ctes.push({ name, query, inline });
    return name;
  }

  has(table: string): boolean {
    return this.ctes.some(({ name }) => name === table);
  }

  addSweep(sweep: SweepSql): string {
    const name = this.tables.fresh('swept');
    this.ctes.push({ name, query: { items: [ALL_COLUMNS], from: sweep.events }, sweep });
    return name;
  }

  /** Like `add`, but it gives the CTE that was added before for the same query, if there is one. */
  shared(hint: string, query: Query, inline?: boolean): string {
    const key = JSON.stringify(query, (name, value: unknown) => (name === 'place' ? undefined : value));
    const name = this.sharedTables.get(key) ?? this.add(hint, query, inline);
    this.sharedTables.set(key, name);
    return name;
  }

  /** A generated column's name, the same for the same hint. It may stand beside columns that the spec names. */
  name(hint: string): string {
    const name = this.named.get(hint) ?? this.columns.fresh(hint);
    this.named.set(hint, name);
    return name;
  }

  column(hint: string, table?: string): Expr {
    return column(this.name(hint), table);
  }

  item(hint: string, value: Expr): NamedValue {
    return { name: this.name(hint), value };
  }

  /** A new name that may stand beside the columns that the spec names, and beside `others`. */
  fresh(hint: string, others: ReadonlySet<string>): string {
    return this.columns.fresh(hint, others);
  }

  /** A new name that may stand beside all of a source's columns, known or not. */
  hidden(hint: string): string {
    return this.columns.fresh(`${this.vocabulary.open ? '_windrow' : ''}_${hint}`);
  }

  reduce(reduction: Reduction<Reducing>, window?: string): Expr {
    return this.dialect.reduce(reduction, window);
  }
}

/** A column passed on under its own name. */
export function kept(name: string, table?: string): NamedValue {
  return { name, value: column(name, table) };
}

export function valuesOf(items: readonly NamedValue[]): Expr[] {
  return items.map(({ value }) => value);
}

/** Names the table of a tree's columns: of all of them, or of those in `only`. */
export function qualify(tree: Expr, table: string, only?: readonly string[]): Expr {
  const wanted = only?.map((name) => name.toLowerCase());
  return rewrite(tree, (node) => {
    if (node.kind === 'subquery') return node;
    return node.kind === 'column' && !node.table && (wanted?.includes(node.name.toLowerCase()) ?? true)
      ? { ...node, table }
      : undefined;
  });
}
