import { scaleLinear } from 'd3-scale';
import type { Row, Session } from '../../engines/duckdb/session.js';
import { isNumeric, isTemporal, parseType } from '../../expression/data-type.js';
import type { Column } from '../../spec/source-request.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';

/** What a histogram counts: the values, their times in seconds, or the lengths of lists. */
export type Scale = 'number' | 'time' | 'length';

export type Distribution =
  | {
      readonly kind: 'bins';
      readonly scale: Scale;
      readonly spread: Spread;
      readonly median: number;
      /** Values of the column itself, at or below which lie a quarter, half and three quarters of them. */
      readonly quartiles: readonly number[];
      readonly mean: number;
      readonly bins: Bins;
      readonly counts: readonly number[];
    }
  | {
      readonly kind: 'values';
      readonly distinct: number;
      readonly commonest: readonly { readonly value: string; readonly count: number }[];
    };

export interface Statistics extends Column {
  readonly nulls: number;
  /** How many values are NaN or infinite. */
  readonly nonFinite: number;
  /** The value, where all that are not NULL are the same. */
  readonly only?: string;
  readonly distribution?: Distribution;
}

const COMMONEST = 8;
export const LONGEST_VALUE = 200;
/** Exact quantiles keep their values in memory, so a query takes only as many columns as give this many cells. */
const CELLS_PER_QUERY = 20_000_000;
const MOST_COLUMNS = 100;

export async function statisticsOf(
  session: Session,
  table: string,
  columns: readonly Column[],
  rowCount: number,
): Promise<Statistics[]> {
  const size = Math.max(1, Math.min(MOST_COLUMNS, Math.floor(CELLS_PER_QUERY / rowCount)));
  const ofSome = async (some: readonly Column[]): Promise<Statistics[]> => {
    const figures = await eachOf(session, table, some.map(figuresSql));
    const bins = figures.map((one) => (typeof one.mean === 'string' ? binsFor(spreadOf(one)) : undefined));
    const counts = await eachOf(
      session,
      table,
      some.map((column, index) => countsSql(column, bins[index])),
    );
    return some.map((column, index) =>
      statistics(column, rowCount, { ...figures[index], ...counts[index] }, bins[index]),
    );
  };
  return inBatches(columns, ofSome, size);
}

/** One query for thousands of columns would take long to plan, and much memory. */
export async function inBatches<Item, Result>(
  columns: readonly Item[],
  work: (some: readonly Item[]) => Promise<Result[]>,
  size = MOST_COLUMNS,
): Promise<Result[]> {
  const all: Result[] = [];
  for (let start = 0; start < columns.length; start += size)
    all.push(...(await work(columns.slice(start, start + size))));
  return all;
}

/** Runs one struct of aggregates for each column, all in one scan. */
export async function eachOf(session: Session, table: string, structs: readonly string[]): Promise<Row[]> {
  const items = structs.map((fields, index) => `to_json({${fields}}) AS c${index}`);
  const [row = {}] = await session.query(`SELECT ${items.join(', ')} FROM ${table}`);
  return structs.map((_, index) => JSON.parse(row[`c${index}`] as string) as Row);
}

/** SQL for the finite values of a number, or for a flag as 0 or 1. Other columns have no mean worth showing. */
export function quantity(column: Column): string | undefined {
  if (column.type === 'BOOLEAN') return `CAST(${quoteName(column.name)} AS DOUBLE)`;
  const found = measured(column);
  return found?.scale === 'number' ? found.sql : undefined;
}

export function measured({ name, type }: Column): { scale: Scale; sql: string } | undefined {
  const [value, parsed] = [quoteName(name), parseType(type)];
  if (parsed.family === 'list') return { scale: 'length', sql: `CAST(len(${value}) AS DOUBLE)` };
  if (isTemporal(parsed)) return { scale: 'time', sql: `if(isfinite(${value}), epoch(${value}), NULL)` };
  return isNumeric(parsed)
    ? { scale: 'number', sql: `if(isfinite(CAST(${value} AS DOUBLE)), CAST(${value} AS DOUBLE), NULL)` }
    : undefined;
}

function figuresSql(column: Column): string {
  const value = quoteName(column.name);
  const x = measured(column)?.sql;
  const text = `CAST(${value} AS VARCHAR)`;
  const compared = x && !column.type.endsWith(']') ? value : text;
  const common = `present: count(${value}), "only": if(min(${compared}) = max(${compared}), left(CAST(min(${compared}) AS VARCHAR), ${LONGEST_VALUE}), NULL)`;
  if (!x) {
    const ranked = `list_sort(list_transform(map_entries(histogram(${text})), lambda e: {n: -CAST(e.value AS BIGINT), value: left(e.key, ${LONGEST_VALUE})}))`;
    return `${common}, different: cardinality(histogram(${text})), commonest: ${ranked}[:${COMMONEST}]`;
  }
  const spread = `least: min(${x}), greatest: max(${x}), quantiles: quantile_cont(${x}, [0.5]) || quantile_disc(${x}, [0.01, 0.99, 0.25, 0.5, 0.75])`;
  return `${common}, finite: count(${x}), ${spread}, mean: CAST(avg(${x}) AS VARCHAR), whole: bool_and(${x} = floor(${x}))`;
}

function countsSql(column: Column, bins: Bins | undefined): string {
  const x = measured(column)?.sql;
  if (!x || !bins) return 'rows: count(*)';
  const bin = `least(greatest(floor((${x} - '${bins.start}'::DOUBLE) / '${bins.width}'::DOUBLE + ${NUDGE}), 0), ${bins.count - 1})`;
  return `counts: histogram(if(${x} IS NULL, NULL, CAST(${bin} AS INTEGER)))`;
}

function spreadOf({ least, greatest, quantiles, whole }: Row): Spread {
  const [, low = 0, high = 0] = quantiles as number[];
  return { least: Number(least), greatest: Number(greatest), low, high, whole: whole === true };
}

function statistics(column: Column, rowCount: number, row: Row, bins: Bins | undefined): Statistics {
  const present = Number(row.present);
  const only = typeof row.only === 'string' ? row.only : undefined;
  const base = { ...column, only, nulls: rowCount - present, nonFinite: present - Number(row.finite ?? present) };
  const scale = measured(column)?.scale;
  if (scale && bins) {
    const counts = Array.from({ length: bins.count }, (_, index) => Number((row.counts as Row)[index] ?? 0));
    const [median = 0, , , ...quartiles] = row.quantiles as number[];
    return {
      ...base,
      distribution: {
        kind: 'bins',
        scale,
        spread: spreadOf(row),
        median,
        quartiles,
        mean: Number(row.mean),
        bins,
        counts,
      },
    };
  }
  if (scale || present === 0) return base;
  const commonest = (row.commonest as { n: number; value: string }[]).map(({ n, value }) => ({ value, count: -n }));
  return { ...base, distribution: { kind: 'values', distinct: Number(row.different), commonest } };
}

const BINS = 24;
/** Keeps 0.3 out of the bin below it, where 0.3 / 0.1 would put it. */
export const NUDGE = 1e-9;

/** Equal bins, each of which holds its lower edge. The outer ones also take what lies beyond them. */
export interface Bins {
  readonly start: number;
  readonly width: number;
  readonly count: number;
}

export interface Spread {
  readonly least: number;
  readonly greatest: number;
  /** The 1st and the 99th percentile. */
  readonly low: number;
  readonly high: number;
  readonly whole: boolean;
}

/** A far tail would squeeze everything else into one bar, so it goes into the outer bin. */
export function binsFor({ least, greatest, low, high, whole }: Spread): Bins {
  const bulk = high - low;
  const from = bulk > 0 && low - least > bulk ? low : least;
  const to = bulk > 0 && greatest - high > bulk ? high : greatest;
  if (whole && to - from < BINS * 1.5) return { start: from, width: 1, count: to - from + 1 };
  const [first = 0, second = 0] = scaleLinear([from, to], [0, 1]).ticks(BINS);
  const step = Number((second - first).toPrecision(1));
  const width = whole ? Math.ceil(step) : step;
  const start = Math.floor(from / width + NUDGE) * width;
  const count = Math.floor((to - start) / width + NUDGE) + 1;
  // Doubles can be too close together or too far apart to divide.
  return count >= 1 && count <= BINS * 3 ? { start, width, count } : { start: from, width: 1, count: 1 };
}
