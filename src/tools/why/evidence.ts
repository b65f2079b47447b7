import type { Expr } from '../../expression/tree.js';
import { findAll } from '../../expression/walk.js';
import type { Input, Measure } from '../../resolve/model.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import { readRows } from '../../output/rows.js';
import type { Row, Session } from '../../engines/duckdb/session.js';
import { sqlOf } from '../lineage/queries.js';

/** Why a row stays out. `stays` is the SQL condition that a row must meet not to. */
export interface Hurdle {
  readonly stays: string;
  readonly reason: string;
  /** Whether the rows nearest to those that went in are the first of their kind, and not the last. */
  readonly afterwards?: boolean;
}

/** The rows that some aggregates might see, and the tests that decide. */
export interface Inquiry {
  /** What places the rows, in a line or two. */
  readonly scope: readonly string[];
  readonly noun: 'event' | 'row';
  /** What follows FROM. */
  readonly from: string;
  readonly order: string;
  /** Each column's heading and its SQL. */
  readonly columns: ReadonlyMap<string, string>;
  /** A row is put down to the first that it fails. */
  readonly hurdles: readonly Hurdle[];
}

export interface Evidence extends Pick<Inquiry, 'scope' | 'noun'> {
  readonly columns: readonly string[];
  readonly count: number;
  /** The last of those that went in. */
  readonly inside: readonly Row[];
  readonly outside: readonly { readonly reason: string; readonly count: number; readonly nearest: readonly Row[] }[];
}

const NEAREST = 2;
const [VERDICT, RANK, COUNT] = ['_windrow_verdict', '_windrow_rank', '_windrow_count'];

export async function gather(session: Session, inquiry: Inquiry, limit: number): Promise<Evidence> {
  const { scope, noun, from, order, columns, hurdles } = inquiry;
  const verdicts = hurdles.map(({ stays }, index) => `WHEN (${stays}) IS NOT TRUE THEN ${index}`);
  const items = [...columns].map(([name, value]) => `${value} AS ${quoteName(name)}`);
  const fromStart = [-2, ...hurdles.flatMap(({ afterwards }, index) => (afterwards ? [index] : []))].join(', ');
  const { rows } = await readRows(
    session,
    `SELECT *, count(*) OVER (PARTITION BY ${VERDICT}) AS ${COUNT}
    FROM (
      SELECT ${[...items, `row_number() OVER (${order && `ORDER BY ${order}`}) AS ${RANK}`].join(', ')},
        CASE WHEN false THEN -1 ${verdicts.join(' ')} ELSE -1 END AS ${VERDICT}
      FROM ${from})
    QUALIFY row_number() OVER (PARTITION BY ${VERDICT} ORDER BY if(${VERDICT} IN (${fromStart}), ${RANK}, -${RANK}))
      <= if(${VERDICT} = -1, ${limit}, ${NEAREST})`,
  );
  const judged = (verdict: number): Row[] =>
    rows.filter((row) => row[VERDICT] === verdict).sort((a, b) => Number(a[RANK]) - Number(b[RANK]));
  const countOf = ([row]: readonly Row[]): number => Number(row?.[COUNT] ?? 0);
  const outside = hurdles
    .map(({ reason }, index) => ({ reason, count: countOf(judged(index)), nearest: judged(index) }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => Number(a.nearest[0]?.[RANK]) - Number(b.nearest[0]?.[RANK]));
  return { scope, noun, columns: [...columns.keys()], count: countOf(judged(-1)), inside: judged(-1), outside };
}

/** A hurdle for each part of some conditions. */
export function conditionHurdles(
  conditions: readonly (Expr | undefined)[],
  fill = (tree: Expr): Expr => tree,
): Hurdle[] {
  return conditions
    .flatMap((tree) => (!tree ? [] : tree.kind === 'operator' && tree.name === 'AND' ? tree.args : [tree]))
    .map((tree) => ({ stays: sqlOf(fill(tree)), reason: `fails ${sqlOf(fill(tree))}` }));
}

/** Aggregates skip NULL. The hurdle exists where they all take the same plain value. */
export function nullHurdles(measures: readonly Measure[]): Hurdle[] {
  const values = measures.map(({ args: [value], reducer }) =>
    /^(lag|lead|\w+_value|ntile)$/.test(reducer) ? undefined : value,
  );
  const plain = values.flatMap((value) => (value && isPlain(value) ? [sqlOf(value)] : []));
  if (plain.length < measures.length) return [];
  const distinct = [...new Set(plain)];
  const reason =
    distinct.length === 1 && (distinct[0]?.length ?? 0) < 40 ? `${distinct[0]} is NULL` : 'its value is NULL';
  return [{ stays: distinct.map((value) => `(${value}) IS NOT NULL`).join(' OR '), reason }];
}

export function isPlain(tree: Expr): boolean {
  return findAll(tree, 'slot').length === 0 && findAll(tree, 'measure').length === 0;
}

/** The columns that some trees read, each once. */
export function columnsRead(trees: readonly Expr[], shape?: Input['shape']): [string, string][] {
  const names = trees.flatMap((tree) => findAll(tree, 'column')).map(({ name }) => shape?.known(name)?.name ?? name);
  return [...new Set(names)].map((name) => [name, quoteName(name)]);
}
