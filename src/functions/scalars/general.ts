import { call, expr, struct, typed, when } from '../../expression/build.js';
import { BIGINT, BOOLEAN, type DataType, DOUBLE, VARCHAR } from '../../expression/data-type.js';
import type { Expr } from '../../expression/tree.js';
import { structNames } from '../aggregates/frequencies.js';
import { commonType } from '../result-types.js';
import { builtIn, type ScalarFunction, type ScalarTable } from '../scalar.js';

const likeFirst = ([x]: readonly Expr[]): DataType | undefined => x?.type;
const rounded = ([x]: readonly Expr[]): DataType | undefined =>
  x?.type?.family === 'decimal' ? { family: 'decimal' } : x?.type;
const whole = (args: readonly Expr[]): DataType | undefined =>
  args[0]?.type?.family === 'integer' ? DOUBLE : rounded(args);

/** Outside its domain DuckDB raises an error, which would let one odd row stop a whole run. */
function guarded(name: string, summary: string, inDomain: (x: Expr) => Expr): ScalarFunction {
  return {
    usage: `${name}(x)`,
    summary,
    parameters: ['number'],
    lower: (_, x) => typed(call(name, when(inDomain(x), x)), DOUBLE),
  };
}

const positive = (x: Expr): Expr => expr`${x} > 0`;

export const GENERAL: ScalarTable = {
  coalesce: {
    ...builtIn('coalesce(a, …)', 'The first value that is not NULL.', commonType),
    aliases: ['ifnull', 'nvl'],
  },
  nullif: builtIn('nullif(a, b)', 'NULL if the two are equal, else a.', likeFirst),
  if: {
    usage: 'if(condition, a, b)',
    summary: 'a if the condition holds, else b.',
    parameters: ['condition', 'value', 'value'],
    lower: (_, condition, a, b) => ({ kind: 'case', args: [condition, a, b], type: commonType([a, b]) }),
  },
  least: builtIn('least(a, b, …)', 'The least value that is not NULL.', commonType),
  greatest: builtIn('greatest(a, b, …)', 'The greatest value that is not NULL.', commonType),
  struct: {
    usage: 'struct(a AS x, …)',
    summary: 'A struct with these fields.',
    parameters: ['value'],
    repeats: true,
    takes: ['AS'],
    lower: ({ names }, ...values) => {
      const fields = structNames(names, values);
      return struct(values.map((value, index) => [fields[index] ?? '', value]));
    },
  },
  abs: builtIn('abs(x)', 'The absolute value.', likeFirst),
  sign: builtIn('sign(x)', '-1, 0 or 1.', { family: 'integer', name: 'TINYINT' }),
  round: builtIn(
    'round(x[, digits])',
    'Rounds, with halves away from zero. A DOUBLE that only looks like a half may go either way, by engine and version.',
    rounded,
  ),
  floor: builtIn('floor(x)', 'Rounds down.', whole),
  ceil: { ...builtIn('ceil(x)', 'Rounds up.', whole), aliases: ['ceiling'] },
  pow: { ...builtIn('pow(x, y)', 'x to the power of y, also written `x ^ y`.', DOUBLE), aliases: ['power'] },
  exp: builtIn('exp(x)', 'e to the power of x.', DOUBLE),
  sqrt: guarded('sqrt', 'The square root, or NULL below zero.', (x) => expr`${x} >= 0`),
  ln: guarded('ln', 'The natural logarithm, or NULL at zero and below.', positive),
  log2: guarded('log2', 'The logarithm to base 2, or NULL at zero and below.', positive),
  log10: guarded('log10', 'The logarithm to base 10, or NULL at zero and below.', positive),
  isnan: builtIn('isnan(x)', 'Whether x is NaN.', BOOLEAN),
  lower: builtIn('lower(text)', 'In lower case.', VARCHAR),
  upper: builtIn('upper(text)', 'In upper case.', VARCHAR),
  trim: builtIn('trim(text[, characters])', 'Without spaces, or these characters, at either end.', VARCHAR),
  length: builtIn('length(x)', 'The number of characters in a text, or of items in a list.', BIGINT),
  substring: {
    ...builtIn('substring(text, start[, length])', 'Part of a text, counted from 1.', VARCHAR),
    aliases: ['substr'],
  },
  replace: builtIn('replace(text, old, new)', 'With each `old` replaced.', VARCHAR),
  concat: builtIn('concat(a, …)', 'The values joined as text. It skips NULLs, while `a || b` gives NULL.', ([first]) =>
    first?.type?.family === 'list' ? first.type : first?.type && VARCHAR,
  ),
  starts_with: builtIn('starts_with(text, prefix)', 'Whether the text starts with the prefix.', BOOLEAN),
  regexp_matches: builtIn(
    'regexp_matches(text, pattern[, options])',
    'Whether a regular expression matches any part of the text.',
    BOOLEAN,
  ),
  list_extract: builtIn(
    'list_extract(list, n)',
    'The nth item, counted from 1, or NULL. Also written `list[n]`.',
    ([list]) => list?.type?.element,
  ),
};
