import type { Session } from '../engines/duckdb/session.js';
import { volatilityOf } from '../expression/volatility.js';
import type { Model, Step } from '../resolve/model.js';
import { quoteText } from '../sql/dialects/duckdb/quoting.js';
import type { Layout } from './layout.js';
import { stepExpressions } from './expressions.js';

/** Why the same input may give other rows on another run, if it may. */
export async function whyVolatile(session: Session, model: Model, layout: Layout): Promise<string | undefined> {
  const known = model.steps.flatMap(stepExpressions).map(volatilityOf).find(Boolean);
  if (known) return known.name === 'now' ? 'An expression reads the clock' : mayVary(known.name);
  const dated = model.steps.findIndex(
    (step, index) =>
      (index < layout.index && isAnchoredAtToday(step)) ||
      (index !== layout.index && step.horizons.some(({ completeUntil }) => completeUntil?.kind === 'today')),
  );
  if (dated >= 0) return `Step ${dated + 1} depends on \`today\``;
  const name = await volatileFunction(session, [...model.passedThrough]);
  return name && mayVary(name);
}

function mayVary(name: string): string {
  return `\`${name}\` may give another value on each run`;
}

function isAnchoredAtToday({ body }: Step): boolean {
  if (!('anchor' in body) || body.anchor.kind === 'rows') return false;
  const range = body.anchor.kind === 'asOf' ? body.anchor.times : body.anchor;
  return (range.kind === 'list' ? range.times : [range.from, range.to]).some((time) => time?.kind === 'today');
}

/** Any other function that DuckDB lists as volatile, or one of the caller's own, whose definition may change. */
async function volatileFunction(session: Session, names: readonly string[]): Promise<string | undefined> {
  if (names.length === 0) return undefined;
  const [found] = await session.query(`
    SELECT function_name AS name FROM duckdb_functions()
    WHERE lower(function_name) IN (${names.map(quoteText).join(', ')})
      AND function_name <> 'error' AND (stability <> 'CONSISTENT' OR NOT internal)`);
  return found && String(found.name);
}
