import { parse, SyntaxError as GrammarError } from '#grammar/expression';
import type { Problem, SpecPath } from '../diagnostics/problem.js';
import { WindrowError } from '../diagnostics/windrow-error.js';
import { hintForSyntax } from './habits.js';
import type { Expr, SortKey } from './tree.js';
import { extentOf } from './walk.js';

/** Half of DuckDB's own limit, which leaves room for what the compiler wraps around an expression. */
const MOST_DEPTH = 400;
const MOST_NODES = 100_000;

export function parseExpression(source: string, path: SpecPath): Expr {
  return parseAs<Expr>(source, path, 'Whole', (tree) => tree);
}

/** Reads `expr [asc|desc] [nulls first|last]`. */
export function parseSortKey(source: string, path: SpecPath): SortKey {
  return parseAs<SortKey>(source, path, 'SortKey', (key) => key.value);
}

export function checkExtent(tree: Expr, path: SpecPath): Expr {
  const { depth, nodes } = extentOf(tree);
  if (depth > MOST_DEPTH || nodes > MOST_NODES) throw tooLarge(path);
  return tree;
}

function parseAs<Result>(
  source: string,
  path: SpecPath,
  startRule: 'Whole' | 'SortKey',
  treeOf: (result: Result) => Expr,
): Result {
  try {
    const result = parse(source, { startRule, path }) as Result;
    checkExtent(treeOf(result), path);
    return result;
  } catch (error) {
    if (error instanceof RangeError) throw tooLarge(path);
    if (error instanceof GrammarError) throw new WindrowError(syntaxProblem(error, source, path));
    throw error;
  }
}

function tooLarge(path: SpecPath): WindrowError {
  return new WindrowError({
    code: 'limit_exceeded',
    message: `An expression may nest ${MOST_DEPTH} levels deep and have ${MOST_NODES} parts.`,
    hint: 'Split it into several features, and `drop` the ones that you do not need.',
    place: { path },
  });
}

function syntaxProblem(error: GrammarError, source: string, path: SpecPath): Problem {
  const code = 'invalid_expression';
  const { offset } = error.location.start;
  // The grammar's own `error(…)` calls expect nothing.
  if (!error.expected) return { code, message: `${error.message}.`, place: { path, offset } };
  const token = /^(\w+|\S)/u.exec(source.slice(offset))?.[0];
  const message = token ? `\`${token}\` cannot stand here in an expression.` : 'The expression ends too soon.';
  const place = { path, offset: token ? offset : Math.max(0, source.trimEnd().length - 1), length: token?.length ?? 1 };
  return { code, message, hint: syntaxHint(source, offset, token), place };
}

function syntaxHint(source: string, offset: number, token: string | undefined): string {
  const bare = source.replace(/'[^']*'|"[^"]*"/g, '');
  const unclosed = bare.split('(').length - bare.split(')').length;
  if (source.trim() === '') return 'Write an expression such as `sum(amount)`.';
  if (token === ';') return 'Write one expression, with no `;` and no statement.';
  if (token === '`') return 'Quote a name with double quotes: "my column".';
  if (/['"]/.test(bare)) return 'A quote is not closed. To put a quote inside quotes, double it.';
  if (unclosed !== 0) return unclosed > 0 ? 'Add the missing `)`.' : 'Remove the `)` that nothing opened.';
  if (/\bcase\b/i.test(bare) && !/\bend\b/i.test(bare)) return 'Close the CASE with END.';
  const habit = hintForSyntax(source.replace(/'[^']*'|"[^"]*"/g, '""'), source.slice(0, offset), token);
  if (habit) return habit;
  if (token?.toLowerCase() === 'order') return 'Aggregates go by time and `tiebreak`, so they take no ORDER BY.';
  if (token && /^\w/.test(token) && /\w\s+$/.test(source.slice(0, offset))) {
    return 'Put an operator between two values, or double quotes around a name that has spaces.';
  }
  return 'Write a SQL expression, such as `sum(amount) / count(*)`. Strings take single quotes, odd names double ones.';
}
