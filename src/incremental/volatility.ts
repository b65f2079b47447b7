import { contains } from '../expression/walk.js';
import type { Model, Step } from '../resolve/model.js';
import { quoteText } from '../sql/dialects/duckdb/quoting.js';
import type { Session } from '../engines/duckdb/session.js';
import type { Layout } from './layout.js';
import { stepExpressions } from './step-expressions.js';

/** These read the clock or the session, though DuckDB does not list them as such. */
const UNLISTED = ['age', 'ago', 'current_localtime', 'current_localtimestamp', 'getvariable', 'current_setting'];

/** Why the same input may give other rows on another run, if it may. */
export async function volatilityOf(session: Session, model: Model, layout: Layout): Promise<string | undefined> {
  const readsClock = model.steps
    .flatMap(stepExpressions)
    .some((tree) => contains(tree, (node) => node.kind === 'intrinsic' && node.name === 'now'));
  if (readsClock) return 'An expression reads the clock';
  const dated = model.steps.findIndex(
    (step, index) =>
      (index < layout.index && isAnchoredAtToday(step)) ||
      (index !== layout.index && step.horizons.some(({ completeUntil }) => completeUntil?.kind === 'today')),
  );
  if (dated >= 0) return `Step ${dated + 1} depends on \`today\``;
  const name = await volatileFunction(session, [...model.passedThrough]);
  return name && `\`${name}\` may give another value on each run`;
}

function isAnchoredAtToday({ body }: Step): boolean {
  if (!('anchor' in body) || body.anchor.kind === 'rows') return false;
  const range = body.anchor.kind === 'asOf' ? body.anchor.times : body.anchor;
  return (range.kind === 'list' ? range.times : [range.from, range.to]).some((time) => time?.kind === 'today');
}

/** A function of the caller's own database counts too, as its definition may change. */
async function volatileFunction(session: Session, names: readonly string[]): Promise<string | undefined> {
  const unlisted = names.find((name) => UNLISTED.includes(name));
  if (unlisted !== undefined || names.length === 0) return unlisted;
  const [found] = await session.query(`
    SELECT function_name AS name FROM duckdb_functions()
    WHERE lower(function_name) IN (${names.map(quoteText).join(', ')})
      AND function_name <> 'error' AND (stability <> 'CONSISTENT' OR NOT internal)`);
  return found && String(found.name);
}
