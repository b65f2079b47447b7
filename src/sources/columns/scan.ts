import type { Session } from '../../engines/duckdb/session.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import type { TextTable } from './parser.js';
import type { Proposal } from './propose.js';

const SAMPLED_ROWS = 1000;

/** What a parser rejects in a whole column. */
export interface Rejects {
  readonly count: number;
  readonly examples: readonly string[];
}

/** The values in the first rows, for each column. */
export async function sampleColumns(session: Session, { from, names }: TextTable): Promise<string[][]> {
  const items = names.map((name, at) => `${quoteName(name)} AS c${at}`);
  const rows = await session.query(`SELECT ${items.join(', ')} FROM ${from} LIMIT ${SAMPLED_ROWS}`);
  return names.map((_, at) => rows.map((row) => row[`c${at}`]).filter((value) => typeof value === 'string'));
}

export interface Scan {
  /** For each column, and each of its parsers. */
  readonly rejects: readonly (readonly Rejects[])[];
  readonly hasEmptyRows: boolean;
  /** The distinct values of `totalsLabel`. */
  readonly totals: readonly string[];
}

/** Tries every parser of every column in one pass over the table. */
export async function scanColumns(
  session: Session,
  { from, names }: TextTable,
  columns: readonly { readonly name: string; readonly proposal: Proposal }[],
  totalsLabel = 'NULL',
): Promise<Scan> {
  const trials = columns.map(({ name, proposal: { cleaning, parsers } }, column) =>
    parsers.map(({ accepts }, candidate) => ({
      id: `rejected_${column}_${candidate}`,
      sql: `CASE WHEN ${cleaning.sql} IS NULL OR (${accepts(cleaning.sql)}) THEN NULL ELSE ${quoteName(name)} END`,
    })),
  );
  const rejected = trials.flat().map(({ id, sql }) => `${sql} AS ${id}`);
  const summaries = trials.flat().map(({ id }) => `count(${id}) AS n_${id}, [min(${id}), max(${id})] AS ${id}`);
  const texts = names.map(quoteName);
  const isEmpty = `CASE WHEN ${texts[0]} >= '!' THEN false ELSE trim(concat(${texts.join(', ')})) = '' END`;
  const [row = {}] = await session.query(
    `SELECT bool_or(is_empty) AS has_empty, ${summaries.join(', ')},
      list(DISTINCT label) FILTER (WHERE label IS NOT NULL) AS totals
    FROM (SELECT ${isEmpty} AS is_empty, ${totalsLabel} AS label, ${rejected.join(', ')} FROM ${from})`,
  );
  const rejects = trials.map((candidates) =>
    candidates.map(({ id }) => ({
      count: Number(row[`n_${id}`]),
      examples: [...new Set(row[id] as unknown[])].filter((value) => typeof value === 'string'),
    })),
  );
  return { rejects, hasEmptyRows: row.has_empty === true, totals: ((row.totals ?? []) as string[]).toSorted() };
}
