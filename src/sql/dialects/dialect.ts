import { call, cast, expr, notNull, number, operator, when } from '../../expression/build.js';
import { child, type Expr, type Intrinsic } from '../../expression/tree.js';
import type { Analytic, Reducer, Reduction } from '../../functions/reducers.js';
import type { Frame } from '../../resolve/model.js';
import type { Column, Source, SourceRequest } from '../../spec/source-request.js';
import { over, type Statement } from '../query.js';

export type Reducing = Reducer | Analytic;

/** Prints a subtree. `operand` adds brackets unless it is a single term. */
export interface Printer {
  print(node: Expr): string;
  operand(node: Expr): string;
}

/** Undefined where the engine's function of the same name will do. */
export type Translation = (...args: Expr[]) => Expr | undefined;

export type Intrinsics = Readonly<Record<Intrinsic, (...args: Expr[]) => Expr>>;

/** All that differs between engines. Trees name their types and functions as DuckDB does, and a dialect translates. */
export interface Dialect {
  /** Whether the engine slides a window frame along, rather than adding each one up anew. */
  readonly slidesFrames: boolean;
  /** Whether a frame's offset may differ from row to row. */
  readonly variesFrameOffsets: boolean;
  /** Whether a CTE with several readers is stored unless it says NOT MATERIALIZED. */
  readonly storesSharedCtes: boolean;
  /** Whether `row_number() OVER ()` follows the order of a scan, so that the input's order can be kept. */
  readonly keepsInputOrder: boolean;
  /** Whether the engine has ASOF JOIN. */
  readonly joinsAsOf: boolean;
  /** Whether the hint `MERGE(table)` asks for a sort-merge join. */
  readonly hintsJoins: boolean;
  /** Whether `GROUP BY ALL` can stand for keys that would have to be written out again. */
  readonly groupsByAll: boolean;
  /** Whether a backslash escapes the next character in a string. */
  readonly backslashEscapes: boolean;
  /** The word in `* EXCEPT (column)`. */
  readonly starExcept: string;
  /** The compiler's own operations, such as unnesting and time zones. */
  readonly intrinsics: Intrinsics;
  /** The functions that the engine lacks or defines otherwise, date functions among them, by name. */
  readonly functions: ReadonlyMap<string, Translation>;
  quoteName(name: string): string;
  quoteText(text: string): string;
  typeName(name: string): string;
  /** Whether NULLs come first where an ORDER BY does not say. */
  nullsFirst(descending: boolean): boolean;
  /** How to read a source for which no engine has given the SQL. Its columns may be known all the same. */
  read(source: Exclude<Source, { kind: 'query' }>, request: SourceRequest, columns?: readonly Column[]): string;
  /** A frame with the same rows, in a form that the engine takes. */
  adaptFrame(frame: Frame): Frame;
  /** Likewise for the whole statement. An engine with no `* REPLACE` removes it here. */
  adaptStatement(statement: Statement): Statement;
  /** A reduction over a group, or over a named window. */
  reduce(reduction: Reduction<Reducing>, window: string | undefined): Expr;
  /**
   * The engine's own form of a node: text that is a single term, or another tree to print in its place.
   * Undefined leaves it to `ExpressionPrinter`, which has a form for every node but a struct.
   */
  spell(node: Expr, printer: Printer): string | Expr | undefined;
}

/** An intrinsic that is one function of the engine. */
export function named(name: string): (...args: Expr[]) => Expr {
  return (...args) => call(name, ...args);
}

const DEFAULT_INTRINSICS = {
  divide: (a, b) => operator('/', a, b),
  shiftRight: (value, bits) => operator('>>', value, bits),
  // Most engines have neither infinite times nor nanoseconds.
  isFinite: notNull,
  orInfinite: (time) => time,
  cutToMicros: (time) => cast(time, 'TIMESTAMP'),
  nanosPastMicros: () => number(0),
  oneOf: (offset) => offset,
  now: named('now'),
  series: (first, last) => expr`@explode(generate_series(${first}, ${last}))`,
  explode: named('unnest'),
  inputPosition: () => over(call('row_number'), ''),
  mapFromEntries: named('map_from_entries'),
} satisfies Partial<Intrinsics>;

/** Standard SQL, or else what most engines do. */
const DEFAULTS = {
  slidesFrames: true,
  variesFrameOffsets: false,
  storesSharedCtes: false,
  keepsInputOrder: false,
  joinsAsOf: false,
  hintsJoins: false,
  groupsByAll: false,
  backslashEscapes: false,
  starExcept: 'EXCEPT',
  functions: new Map(),
  typeName: (name) => name,
  nullsFirst: () => false,
  adaptFrame: (frame) => frame,
  adaptStatement: (statement) => statement,
} satisfies Partial<Dialect>;

/** `All`, in which the keys of `Defaults` are optional. */
type Beyond<All, Defaults> = Omit<All, keyof Defaults> & Partial<All>;

export type OwnIntrinsics = Beyond<Intrinsics, typeof DEFAULT_INTRINSICS>;

/** A dialect from what has no default, and from where the engine differs from the defaults. */
export function defineDialect(
  own: Beyond<Omit<Dialect, 'intrinsics'>, typeof DEFAULTS> & { readonly intrinsics: OwnIntrinsics },
): Dialect {
  return { ...DEFAULTS, ...own, intrinsics: { ...DEFAULT_INTRINSICS, ...own.intrinsics } };
}

/** A test that one of the values is NaN, given their greatest. Undefined where none can be. */
export function holdsNaN(value: Expr, greatest: Expr): Expr | undefined {
  const { type } = value.kind === 'cast' ? child(value) : value;
  const exact = type?.family === 'integer' || type?.family === 'decimal';
  return value.type?.family === 'float' && !exact ? call('isnan', greatest) : undefined;
}

/** A reduction's arguments, each NULL where its condition fails. That is twice as fast as FILTER in DuckDB. */
export function guardedArgs({ args, condition }: Reduction<Reducing>): readonly Expr[] {
  return args.map((arg, index) => (index > 0 && arg.kind === 'literal' ? arg : when(condition, arg)));
}
