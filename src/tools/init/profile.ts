import { type DataType, isNumeric, parseType } from '../../expression/data-type.js';
import type { Column } from '../../spec/source-request.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import type { Session } from '../../engines/duckdb/session.js';

export interface ColumnProfile {
  readonly name: string;
  readonly type: DataType;
  /** How many values are not NULL, and about how many of those differ. */
  readonly present: number;
  readonly distinct: number;
  readonly least: string;
  readonly greatest: string;
  /** Whether it holds numbers with no fraction, as keys that were once saved as floats do. */
  readonly whole: boolean;
}

export interface Profile {
  readonly rowCount: number;
  /** The scalar columns that are not all NULL. */
  readonly columns: readonly ColumnProfile[];
}

/** Some files that are read as one table. */
export interface Table {
  readonly files: readonly [string, ...string[]];
  /** What follows FROM to read them. */
  readonly from: string;
  readonly columns: readonly Column[];
  readonly profile: Profile;
}

type Figures = [present: string, distinct: string, least: string, greatest: string, whole: string];

export async function profileColumns(session: Session, from: string, columns: readonly Column[]): Promise<Profile> {
  const plain = columns
    .map(({ name, type }) => ({ name, type: parseType(type) }))
    .filter(({ type }) => type.name === 'UUID' || !['list', 'struct', 'other'].includes(type.family));
  const items = plain.map(({ name, type }, index) => {
    const value = quoteName(name);
    const whole = isNumeric(type) ? `bool_and(${value} = floor(${value}))` : 'false';
    const figures = [`count(${value})`, `approx_count_distinct(${value})`, `min(${value})`, `max(${value})`, whole];
    return `[${figures.map((figure) => `CAST(${figure} AS VARCHAR)`).join(', ')}] AS c${index}`;
  });
  const [row = {}] = await session.query(`SELECT ${['count(*) AS n', ...items].join(', ')} FROM ${from}`);
  const profiles = plain.map((column, index): ColumnProfile => {
    const [present, distinct, least, greatest, whole] = row[`c${index}`] as Figures;
    return {
      ...column,
      present: Number(present),
      distinct: Number(distinct),
      least,
      greatest,
      whole: whole === 'true',
    };
  });
  return { rowCount: Number(row.n), columns: profiles.filter(({ present }) => present > 0) };
}

/** The columns with a score above zero, best first. Equals keep the file's order. */
export function ranked(columns: readonly ColumnProfile[], scoreOf: (one: ColumnProfile) => number): ColumnProfile[] {
  return columns.filter((one) => scoreOf(one) > 0).sort((a, b) => scoreOf(b) - scoreOf(a));
}
