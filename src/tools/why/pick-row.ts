import { fail } from '../../diagnostics/windrow-error.js';
import { isNumeric } from '../../expression/data-type.js';
import type { Step } from '../../resolve/model.js';
import type { ShapeColumn } from '../../resolve/shape.js';
import { quoteName, quoteText } from '../../sql/dialects/duckdb/quoting.js';
import { counted } from '../../output/counted.js';
import { readRows } from '../../output/rows.js';
import type { Row, Session } from '../../engines/duckdb/session.js';
import type { Mark } from '../lineage/marks.js';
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

export interface Target {
  readonly step: Step;
  /** The step's rows, with `POSITION`. */
  readonly rows: string;
  readonly entity: readonly string[];
  readonly mark: Mark | undefined;
}

type Wish = readonly [column: ShapeColumn, value: string];

/** Picks the latest row that the question fits, or the nearest to the time that it names. */
export async function pickRow(
  session: Session,
  target: Target,
  question: Question,
): Promise<{ row: Row; matching: number; named: string[] }> {
  const { step, mark, rows } = target;
  const wishes = [...entityWishes(target, question), ...(question.match ?? []).map((text) => matchWish(text, step))];
  if (question.at !== undefined && !mark) {
    fail(
      'invalid_argument',
      'The rows of this feature have no time, so --at does not apply.',
      'Use --match column=value.',
    );
  }
  const asked = question.at === undefined || !mark ? undefined : askedTime(question.at, mark, step.zone);
  const where = ['true', ...wishes.map(wishSql)].join(' AND ');
  await session.execute(`CREATE OR REPLACE TEMP TABLE ${CANDIDATES} AS SELECT * FROM ${rows} WHERE ${where}`, {
    progress: true,
  });
  const order = [asked ? sqlOf(asked.distance) : mark && `${sqlOf(mark.moment.utc)} DESC`, POSITION]
    .filter(Boolean)
    .join(', ');
  const fitting = `${CANDIDATES} WHERE ${asked ? sqlOf(asked.matches) : 'true'}`;
  await session.execute(`CREATE OR REPLACE TEMP TABLE ${ROW} AS SELECT * FROM ${fitting} ORDER BY ${order} LIMIT 1`);
  const [row] = (await readRows(session, `SELECT * FROM ${ROW}`)).rows;
  const [count] = await session.query(`SELECT count(*) AS n FROM ${fitting}`);
  if (row) return { row, matching: Number(count?.n), named: wishes.map(([{ name }]) => name) };

  const subject = wishes.map(([{ name }, value]) => `${name} ${value}`).join(', ');
  const near = (await readRows(session, `SELECT * FROM ${CANDIDATES} ORDER BY ${order} LIMIT 3`)).rows;
  if (!mark || near.length === 0) {
    fail(
      'invalid_argument',
      `There is no row${subject && ` for ${subject}`}.`,
      await hintOfKeys(session, target, wishes),
    );
  }
  const times = [...new Set(near.map((one) => valueText(one[mark.column])))].join(', ');
  const another =
    'anchor' in step.body && step.body.anchor.kind === 'asOf' ? ' To compute another time, use --as-of.' : '';
  return fail(
    'invalid_argument',
    `There is no row${subject && ` for ${subject}`} at ${question.at}.`,
    `Nearest in \`${mark.column}\`: ${times}.${another}`,
  );
}

function entityWishes({ step, entity }: Target, { entity: given = [], match }: Question): Wish[] {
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

function matchWish(text: string, { leading }: Step): Wish {
  const [, name, value = ''] = /^(.+?)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) fail('invalid_argument', `--match takes column=value, not \`${text}\`.`);
  return [leading.require(name.trim(), "This feature's step"), value];
}

/** The engine would round 1.5 to find the integer 2, so numbers are compared as doubles too. */
function wishSql([{ name, type }, value]: Wish): string {
  const [column, text] = [quoteName(name), quoteText(value)];
  if (value === 'NULL') return `(${column} IS NULL OR CAST(${column} AS VARCHAR) = ${text})`;
  if (!type?.name || type.family === 'text') return `CAST(${column} AS VARCHAR) = ${text}`;
  const unrounded = isNumeric(type) && type.family !== 'float' ? ` AND ${column} = TRY_CAST(${text} AS DOUBLE)` : '';
  return `${column} = TRY_CAST(${text} AS ${type.name})${unrounded}`;
}

async function hintOfKeys(session: Session, { rows }: Target, wishes: readonly Wish[]): Promise<string> {
  const names = [...new Set(wishes.map(([{ name }]) => quoteName(name)))].join(', ');
  const some = names
    ? (await readRows(session, `SELECT DISTINCT ${names} FROM ${rows} ORDER BY ALL LIMIT 3`)).rows
    : [];
  const listed = some.map((row) => Object.values(row).map(valueText).join(',')).join('; ');
  return listed ? `Some that have one: ${listed}.` : 'The step gives no rows at all.';
}
