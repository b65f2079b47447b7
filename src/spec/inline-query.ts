import { fail } from '../diagnostics/windrow-error.js';

/** What Windrow needs of a kysely query. */
export interface CompilableQuery {
  compile(): { readonly sql: string; readonly parameters: readonly unknown[] };
}

// Strings, quoted names and comments are matched too, so that a `?` or `$1` inside them stays as it is.
const TOKENS =
  /\b[eE]'(?:[^'\\]|\\[^]|'')*'|'[^']*'|"[^"]*"|`[^`]*`|--.*|\/\*[^]*?\*\/|\$([A-Za-z_]\w*|)\$[^]*?\$\1\$|(\?)|(?<!\w)[$@](\d+)/g;

/** The query's SQL with its parameters written out, as the printed SQL has to stand on its own. */
export function inlineQuery(query: CompilableQuery): string {
  const { sql, parameters } = query.compile();
  if (parameters.length === 0) return sql;
  let position = 0;
  return sql.replace(TOKENS, (token: string, _tag, mark: string | undefined, number: string | undefined) => {
    if (mark === undefined && number === undefined) return token;
    const index = number === undefined ? position++ : Number(number) - 1;
    return index in parameters ? literal(parameters[index]) : token;
  });
}

function literal(value: unknown): string {
  if (value === null) return 'NULL';
  if (typeof value === 'boolean') return value ? 'TRUE' : 'FALSE';
  if (typeof value === 'string') return textLiteral(value);
  if (typeof value === 'bigint' || (typeof value === 'number' && Number.isFinite(value))) {
    return value < 0 ? `(${value})` : `${value}`;
  }
  if (value instanceof Date && !Number.isNaN(value.getTime())) return textLiteral(value.toISOString());
  return fail(
    'invalid_value',
    'The query has a parameter that cannot be written as SQL.',
    'Pass text, finite numbers, booleans, dates or null.',
  );
}

/** Engines disagree on how to escape quotes and backslashes, and agree on `chr`. */
function textLiteral(text: string): string {
  const spelt = text.replace(/['\\\0]/g, (mark) => `' || chr(${mark.charCodeAt(0)}) || '`);
  return spelt === text ? `'${text}'` : `('${spelt}')`;
}
