import { call } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import { findAll, rewrite } from '../../expression/walk.js';
import type { Addition, Input, Measure } from '../../resolve/model.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import { readRows } from '../../output/rows.js';
import type { Row, Session } from '../../engines/duckdb/session.js';
import { sqlOf } from '../lineage/queries.js';
import { labelOf, lookupColumns } from './lookup-columns.js';

/** A reason to leave a row out of an aggregate. `passes` is the SQL condition that included rows meet. */
export interface ExclusionRule {
  readonly passes: string;
  readonly reason: string;
  /** Whether it excludes rows after the window. The first of those are shown then, and not the last. */
  readonly excludesLater?: boolean;
}

/** A query for the candidate rows of some aggregates, with the rules that exclude some of them. */
export interface EvidenceQuery {
  /** The window, frame or group, described for the user. */
  readonly scope: readonly string[];
  readonly noun: 'event' | 'row';
  /** What follows FROM. */
  readonly from: string;
  readonly order: string;
  /** Each column's heading and its SQL. */
  readonly columns: ReadonlyMap<string, string>;
  /** The first one that a row fails is reported. */
  readonly rules: readonly ExclusionRule[];
}

export interface Evidence extends Pick<EvidenceQuery, 'scope' | 'noun'> {
  readonly columns: readonly string[];
  readonly count: number;
  /** The last of those that went in. */
  readonly inside: readonly Row[];
  readonly outside: readonly { readonly reason: string; readonly count: number; readonly nearest: readonly Row[] }[];
}

const NEAREST = 2;
const [FAILED_RULE, RANK, COUNT] = ['_windrow_failed_rule', '_windrow_rank', '_windrow_count'];

export async function gatherEvidence(session: Session, query: EvidenceQuery, limit: number): Promise<Evidence> {
  const { scope, noun, from, order, columns, rules } = query;
  const cases = rules.map(({ passes }, index) => `WHEN (${passes}) IS NOT TRUE THEN ${index}`);
  const items = [...columns].map(([name, value]) => `${value} AS ${quoteName(name)}`);
  const fromStart = [-2, ...rules.flatMap(({ excludesLater }, index) => (excludesLater ? [index] : []))].join(', ');
  const { rows } = await readRows(
    session,
    `SELECT *, count(*) OVER (PARTITION BY ${FAILED_RULE}) AS ${COUNT}
    FROM (
      SELECT ${[...items, `row_number() OVER (${order && `ORDER BY ${order}`}) AS ${RANK}`].join(', ')},
        CASE WHEN false THEN -1 ${cases.join(' ')} ELSE -1 END AS ${FAILED_RULE}
      FROM ${from})
    QUALIFY row_number() OVER (PARTITION BY ${FAILED_RULE} ORDER BY if(${FAILED_RULE} IN (${fromStart}), ${RANK}, -${RANK}))
      <= if(${FAILED_RULE} = -1, ${limit}, ${NEAREST})`,
  );
  const failing = (rule: number): Row[] =>
    rows.filter((row) => row[FAILED_RULE] === rule).sort((a, b) => Number(a[RANK]) - Number(b[RANK]));
  const countOf = ([row]: readonly Row[]): number => Number(row?.[COUNT] ?? 0);
  const outside = rules
    .map(({ reason }, index) => ({ reason, count: countOf(failing(index)), nearest: failing(index) }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => Number(a.nearest[0]?.[RANK]) - Number(b.nearest[0]?.[RANK]));
  return { scope, noun, columns: [...columns.keys()], count: countOf(failing(-1)), inside: failing(-1), outside };
}

/** One rule for each AND-ed part of the conditions. */
export function conditionRules(
  conditions: readonly (Expr | undefined)[],
  added: readonly Addition[] = [],
  fill = (tree: Expr): Expr => tree,
): ExclusionRule[] {
  return conditions
    .flatMap((tree) => (!tree ? [] : tree.kind === 'operator' && tree.name === 'AND' ? tree.args : [tree]))
    .map((tree) => ({ passes: sqlOf(fill(tree)), reason: `fails ${sqlOf(fill(asWritten(tree, added)))}` }));
}

/** Spells the anchor's time and values, and the columns of lookups, as a spec does. */
function asWritten(tree: Expr, added: readonly Addition[]): Expr {
  return rewrite(tree, (node) => {
    if ('rowValue' in node) return call('anchor', asWritten(node.rowValue, added));
    if (node.kind === 'column') return { ...node, name: labelOf(node.name, added) };
    const time = node.kind === 'intrinsic' && node.name === 'wallFromUtc' ? node.args[0] : node;
    return time?.kind === 'slot' && time.name === 'anchor' ? call('anchor') : undefined;
  });
}

/** Aggregates skip NULL. A row is excluded when the argument of every measure is NULL. */
export function nullRules(measures: readonly Measure[]): ExclusionRule[] {
  const values = measures.map(({ args: [value], reducer }) =>
    /^(lag|lead|\w+_value|ntile)$/.test(reducer) ? undefined : value,
  );
  const plain = values.flatMap((value) => (value && isPlain(value) ? [sqlOf(value)] : []));
  if (plain.length < measures.length) return [];
  const distinct = [...new Set(plain)];
  const reason =
    distinct.length === 1 && (distinct[0]?.length ?? 0) < 40 ? `${distinct[0]} is NULL` : 'its value is NULL';
  return [{ passes: distinct.map((value) => `(${value}) IS NOT NULL`).join(' OR '), reason }];
}

export function isPlain(tree: Expr): boolean {
  return findAll(tree, 'slot').length === 0 && findAll(tree, 'measure').length === 0;
}

/** The columns that some trees read, each once, and what explains those of lookups. */
export function columnsRead(trees: readonly Expr[], input?: Input): [string, string][] {
  const added = input?.added ?? [];
  const read = [...lookupColumns(trees, added), ...trees].flatMap((tree) => findAll(tree, 'column'));
  const names = read.map(({ name }) => input?.shape.known(name)?.name ?? name);
  return [...new Set(names)].map((name) => [labelOf(name, added), quoteName(name)]);
}
