import { WindrowError } from '../diagnostics/windrow-error.js';
import type { Session } from '../engines/duckdb/session.js';
import { parseType } from '../expression/data-type.js';
import { holidayColumn } from '../resolve/holidays.js';
import { Shape } from '../resolve/shape.js';
import type { BoundSource } from '../spec/source-request.js';
import { DUCKDB } from '../sql/dialects/duckdb/index.js';
import { ExpressionPrinter } from '../sql/print-expression.js';

/** Far more than centuries of holidays. More dates than this mean that the wrong source was named. */
const MOST_HOLIDAYS = 20_000;

/** A source's dates, as days since 1970. With them known, a run works out business days as it does for a list. */
export async function readHolidays(
  session: Session,
  { columns, relation, typesGuessed }: BoundSource,
  zone: string,
): Promise<number[] | undefined> {
  if (!relation) return undefined;
  const shape = new Shape(columns.map(({ name, type }) => ({ name, type: parseType(type) })));
  const date = new ExpressionPrinter(DUCKDB).print(holidayColumn(shape, zone, typesGuessed));
  const rows = await session.query(`
    SELECT DISTINCT date_diff('day', DATE '1970-01-01', ${date}) AS day
    FROM ${relation.kind === 'from' ? relation.sql : `(${relation.sql}\n)`}
    WHERE isfinite(${date})
    LIMIT ${MOST_HOLIDAYS + 1}`);
  if (rows.length <= MOST_HOLIDAYS) return rows.map(({ day }) => Number(day));
  const message = `The source has more than ${MOST_HOLIDAYS} holidays.`;
  throw new WindrowError({ code: 'limit_exceeded', message, hint: 'Keep only the dates that are no business days.' });
}
