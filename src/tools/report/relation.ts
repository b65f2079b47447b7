import { suggest } from '../../diagnostics/suggest.js';
import { fail } from '../../diagnostics/windrow-error.js';
import type { Session } from '../../engines/duckdb/session.js';
import { sameName } from '../../sources/inspection.js';
import type { Column } from '../../spec/source-request.js';
import { quoteName, quoteText } from '../../sql/dialects/duckdb/quoting.js';
import { figure } from './figures.js';
import { eachOf, inBatches, LONGEST_VALUE, measured, quantity, type Statistics } from './statistics.js';

/** How a feature goes with the target, over the rows in which the target is a number. */
export interface Relation {
  readonly target: string;
  /** Pearson's. Undefined where the feature is no number, or where either is constant. */
  readonly correlation?: number;
  /** The target's mean in each quarter of the feature's values or for each of its commonest, and where it is NULL. */
  readonly groups: readonly { readonly label: string; readonly rows: number; readonly mean: number }[];
}

/** The column that was asked for, or else the first of the spec's targets that is a number or a flag. */
export function chooseTarget(
  columns: readonly Column[],
  targets: readonly string[],
  asked: string | undefined,
): Column | undefined {
  if (asked === undefined) return columns.find((one) => targets.includes(one.name) && quantity(one));
  const names = columns.filter(quantity).map(({ name }) => name);
  const found = columns.find(({ name }) => sameName(name, asked));
  if (!found)
    fail('unknown_column', `The output has no column \`${asked}\` for --target.`, suggest(asked, names, 'columns'));
  if (!quantity(found))
    fail(
      'type_mismatch',
      `--target takes a number or a flag, and \`${found.name}\` is ${found.type}.`,
      `Add a feature such as \`${quoteName(found.name)} = …\`, and name that.`,
    );
  return found;
}

export function relationsTo(
  session: Session,
  table: string,
  columns: readonly Statistics[],
  target: Statistics,
): Promise<Relation[]> {
  const y = quantity(target) ?? 'NULL';
  return inBatches(columns, async (some) => {
    const groups = some.map(groupsOf);
    const structs = some.map((column, index) => {
      const within = (groups[index] ?? []).map(({ test }) => `CASE WHEN ${test} THEN ${y} END`);
      const list = (aggregate: string): string =>
        `[${within.map((value) => `CAST(${aggregate}(${value}) AS VARCHAR)`).join(', ')}]`;
      const correlation = quantity(column) ? `corr(${scaled(column)}, ${scaled(target)})` : 'NULL';
      return `correlation: CAST(${correlation} AS VARCHAR), counts: ${list('count')}, means: ${list('avg')}`;
    });
    return (await eachOf(session, table, structs)).map(({ correlation, counts, means }, index) => ({
      target: target.name,
      correlation: Number.isFinite(Number(correlation ?? NaN)) ? Number(correlation) : undefined,
      groups: (groups[index] ?? [])
        .map(({ label }, at) => ({
          label,
          rows: Number((counts as string[])[at]),
          mean: Number((means as string[])[at]),
        }))
        .filter(({ rows }) => rows > 0),
    }));
  });
}

/** DuckDB fails where squares overflow, and a correlation does not depend on the scale. */
function scaled(column: Statistics): string {
  const spread = column.distribution?.kind === 'bins' ? column.distribution.spread : undefined;
  const size = Math.max(Math.abs(spread?.least ?? 0), Math.abs(spread?.greatest ?? 0)) || 1;
  return `${quantity(column)} / '${size}'::DOUBLE`;
}

function groupsOf(column: Statistics): { label: string; test: string }[] {
  const { name, distribution } = column;
  const missing = { label: 'NULL', test: `${quoteName(name)} IS NULL` };
  if (!distribution) return [missing];
  if (distribution.kind === 'values') {
    const text = `left(CAST(${quoteName(name)} AS VARCHAR), ${LONGEST_VALUE})`;
    return [
      ...distribution.commonest.map(({ value }) => ({ label: value, test: `${text} = ${quoteText(value)}` })),
      missing,
    ];
  }
  const { quartiles, spread, scale } = distribution;
  const x = measured(column)?.sql;
  const ends = [...new Set([...quartiles, spread.greatest])];
  const ranges = ends.map((end, index) => {
    const start = ends[index - 1];
    const upTo = `${x} <= '${end}'::DOUBLE`;
    return start === undefined
      ? { label: `up to ${figure(end, scale)}`, test: upTo }
      : {
          label: `over ${figure(start, scale)} to ${figure(end, scale)}`,
          test: `${x} > '${start}'::DOUBLE AND ${upTo}`,
        };
  });
  return [...ranges, missing];
}
