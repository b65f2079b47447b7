import { columnOption, type Inspection } from '../inspection.js';
import type { Cleaning } from './cleaning.js';
import type { ColumnFacts, Parser, TextTable } from './parser.js';

/** More digits than a DOUBLE is sure to hold. */
const LONG_ID = /^-?\d{16,}(\.0*)?$/;

/**
 * Whether a column that tells rows apart has to stay text, since two of its values would become one number.
 * `12` and `12.0` are one value, as pandas writes either.
 */
export async function needsText(
  { session, warnings }: Inspection,
  { from }: TextTable,
  { name, role, statedType }: ColumnFacts,
  { sql }: Cleaning,
  parser: Parser,
): Promise<boolean> {
  if (role === undefined || statedType !== undefined || parser.type !== 'DOUBLE') return false;
  const [clash] = await session.query(`
    SELECT min(spelling) AS one, max(spelling) AS other
    FROM (SELECT DISTINCT ${sql} AS spelling FROM ${from})
    WHERE isfinite(${parser.convert('spelling')})
    GROUP BY ${parser.convert('spelling')}
    HAVING count(DISTINCT regexp_replace(spelling, '[.,]0{1,2}$', '')) > 1
    ORDER BY max(length(spelling)) DESC, one
    LIMIT 1`);
  if (!clash) return false;
  const [one, other] = [String(clash.one), String(clash.other)];
  const asText = role !== 'operand' || LONG_ID.test(one);
  const [stated, opposite] = asText ? ['text', 'number'] : ['number', 'text'];
  const outcome = asText
    ? 'which are one number. To keep them apart, it is read as text'
    : 'which count as one key, since the spec computes with the column';
  warnings.add(
    `The column \`${name}\` has \`${one}\` and \`${other}\`, ${outcome}. State \`${columnOption('types', name, stated)}\` if that is right, or else \`${opposite}\`.`,
  );
  return asText;
}
