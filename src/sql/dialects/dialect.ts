import { when } from '../../expression/build.js';
import type { Expr, Intrinsic } from '../../expression/tree.js';
import type { Analytic, Reducer, Reduction } from '../../functions/reducers.js';
import type { Frame } from '../../resolve/model.js';
import type { Column, Source, SourceRequest } from '../../spec/source-request.js';
import type { Star, Statement } from '../query.js';

export type Reducing = Reducer | Analytic;

/** Prints a subtree. `operand` adds brackets unless it is a single term. */
export interface Printer {
  print(node: Expr): string;
  operand(node: Expr): string;
}

/** All that differs between engines. */
export interface Dialect {
  /** Whether the engine slides a window frame along, rather than adding each one up anew. */
  readonly slidesFrames: boolean;
  /** Whether a CTE with several readers is stored unless it says NOT MATERIALIZED. */
  readonly storesSharedCtes: boolean;
  /** Whether `row_number() OVER ()` follows the order of a scan, so that the input's order can be kept. */
  readonly keepsInputOrder: boolean;
  readonly intrinsics: Readonly<Record<Intrinsic, (...args: Expr[]) => Expr>>;
  quoteName(name: string): string;
  quoteText(text: string): string;
  /** Whether NULLs come first where an ORDER BY does not say. */
  nullsFirst(descending: boolean): boolean;
  /** How to read a source for which no engine has given the SQL. Its columns may be known all the same. */
  read(source: Exclude<Source, { kind: 'query' }>, request: SourceRequest, columns?: readonly Column[]): string;
  /** A frame with the same rows, in a form that the engine takes. */
  adaptFrame?(frame: Frame): Frame;
  /** Likewise for the whole statement. */
  adaptStatement?(statement: Statement): Statement;
  /** A reduction over a group, or over a named window. */
  reduce(reduction: Reduction<Reducing>, window: string | undefined): Expr;
  /**
   * The engine's own form of a node: text that is a single term, or another tree to print in its place.
   * Undefined leaves it to the standard SQL that all dialects share.
   */
  spell(node: Expr, printer: Printer): string | Expr | undefined;
  star(star: Star, printer: Printer): string;
}

/** A reduction's arguments, each NULL where its condition fails. That is twice as fast as FILTER in DuckDB. */
export function guardedArgs({ args, condition }: Reduction<Reducing>): readonly Expr[] {
  return args.map((arg, index) => (index > 0 && arg.kind === 'literal' ? arg : when(condition, arg)));
}
