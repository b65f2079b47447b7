import { fail } from '../../diagnostics/windrow-error.js';
import { isNumeric } from '../../expression/data-type.js';
import type { Step } from '../../resolve/model.js';
import type { ShapeColumn } from '../../resolve/shape.js';
import { quoteName, quoteText } from '../../sql/dialects/duckdb/quoting.js';
import { counted } from '../../diagnostics/counted.js';
import { readRows } from '../../output/rows.js';
import type { Row, Session } from '../../engines/duckdb/session.js';
import type { RowTime } from '../lineage/row-times.js';
import { sqlOf } from '../lineage/queries.js';
import { valueText } from '../lineage/value-text.js';
import { askedTime } from './asked-time.js';

/** A temporary table with the one row that is explained. */
export const ROW = '_windrow_row';
/** The column that numbers a step's rows in their order. */
export const POSITION = '_windrow_position';
const CANDIDATES = '_windrow_candidates';

export interface Question {
  readonly entity?: readonly string[];
  readonly at?: string;
  /** Further conditions, each `column=value`. */
  readonly match?: readonly string[];
}

export interface Candidates {
  readonly step: Step;
  /** The step's rows, with `POSITION`. */
  readonly rows: string;
  readonly entity: readonly string[];
  readonly rowTime: RowTime | undefined;
}

type ColumnFilter = readonly [column: ShapeColumn, value: string];

/** Picks the latest row that the question fits, or the nearest to the time that it names. */
export async function pickRow(
  session: Session,
  candidates: Candidates,
  question: Question,
): Promise<{ row: Row; matching: number; named: string[] }> {
  const { step, rowTime, rows } = candidates;
  const filters = [
    ...entityFilters(candidates, question),
    ...(question.match ?? []).map((text) => matchFilter(text, step)),
  ];
  if (question.at !== undefined && !rowTime) {
    fail(
      'invalid_argument',
      'The rows of this feature have no time, so --at does not apply.',
      'Use --match column=value.',
    );
  }
  const asked = question.at === undefined || !rowTime ? undefined : askedTime(question.at, rowTime, step.zone);
  const where = ['true', ...filters.map(filterSql)].join(' AND ');
  await session.execute(`CREATE OR REPLACE TEMP TABLE ${CANDIDATES} AS SELECT * FROM ${rows} WHERE ${where}`, {
    progress: true,
  });
  const order = [asked ? sqlOf(asked.distance) : rowTime && `${sqlOf(rowTime.moment.utc)} DESC`, POSITION]
    .filter(Boolean)
    .join(', ');
  const fitting = `${CANDIDATES} WHERE ${asked ? sqlOf(asked.matches) : 'true'}`;
  await session.execute(`CREATE OR REPLACE TEMP TABLE ${ROW} AS SELECT * FROM ${fitting} ORDER BY ${order} LIMIT 1`);
  const [row] = (await readRows(session, `SELECT * FROM ${ROW}`)).rows;
  const [count] = await session.query(`SELECT count(*) AS n FROM ${fitting}`);
  if (row) return { row, matching: Number(count?.n), named: filters.map(([{ name }]) => name) };

  const subject = filters.map(([{ name }, value]) => `${name} ${value}`).join(', ');
  const near = (await readRows(session, `SELECT * FROM ${CANDIDATES} ORDER BY ${order} LIMIT 3`)).rows;
  if (!rowTime || near.length === 0) {
    fail(
      'invalid_argument',
      `There is no row${subject && ` for ${subject}`}.`,
      await hintOfKeys(session, candidates, filters),
    );
  }
  const times = [...new Set(near.map((one) => valueText(one[rowTime.column])))].join(', ');
  const another =
    'anchor' in step.body && step.body.anchor.kind === 'asOf' ? ' To compute another time, use --as-of.' : '';
  return fail(
    'invalid_argument',
    `There is no row${subject && ` for ${subject}`} at ${question.at}.`,
    `Nearest in \`${rowTime.column}\`: ${times}.${another}`,
  );
}

function entityFilters({ step, entity }: Candidates, { entity: given = [], match }: Question): ColumnFilter[] {
  const values = given.length === 1 && entity.length > 1 ? (given[0]?.split(',') ?? []) : given;
  if (values.length !== entity.length && !(match && values.length === 0)) {
    const hint =
      entity.length > 0
        ? `Write ${entity.map((name) => `--entity <${name}>`).join(' ')}.`
        : 'Leave out --entity. To choose a row, use --at or --match column=value.';
    fail(
      'invalid_argument',
      `This feature has ${counted(entity.length, 'key column')}, and --entity gave ${counted(values.length, 'value')}.`,
      hint,
    );
  }
  return values.map((value, index) => [step.leading.require(entity[index] ?? ''), value]);
}

function matchFilter(text: string, { leading }: Step): ColumnFilter {
  const [, name, value = ''] = /^(.+?)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) fail('invalid_argument', `--match takes column=value, not \`${text}\`.`);
  return [leading.require(name.trim(), "This feature's step"), value];
}

/** The engine would round 1.5 to find the integer 2, so numbers are compared as doubles too. */
function filterSql([{ name, type }, value]: ColumnFilter): string {
  const [column, text] = [quoteName(name), quoteText(value)];
  if (value === 'NULL') return `(${column} IS NULL OR CAST(${column} AS VARCHAR) = ${text})`;
  if (!type?.name || type.family === 'text') return `CAST(${column} AS VARCHAR) = ${text}`;
  const unrounded = isNumeric(type) && type.family !== 'float' ? ` AND ${column} = TRY_CAST(${text} AS DOUBLE)` : '';
  return `${column} = TRY_CAST(${text} AS ${type.name})${unrounded}`;
}

async function hintOfKeys(session: Session, { rows }: Candidates, filters: readonly ColumnFilter[]): Promise<string> {
  const names = [...new Set(filters.map(([{ name }]) => quoteName(name)))].join(', ');
  const some = names
    ? (await readRows(session, `SELECT DISTINCT ${names} FROM ${rows} ORDER BY ALL LIMIT 3`)).rows
    : [];
  const listed = some.map((row) => Object.values(row).map(valueText).join(',')).join('; ');
  return listed ? `Some that have one: ${listed}.` : 'The step gives no rows at all.';
}
