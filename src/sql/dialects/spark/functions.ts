import { call, expr, notNull, text, when } from '../../../expression/build.js';
import type { Expr } from '../../../expression/tree.js';
import { textOf } from '../../../functions/parameters.js';
import { dateDiff, datePart, dateTrunc, PARTS } from './calendar.js';
import { plainCast } from './casts.js';
import { printTime } from './formats.js';
import { refuse, spark, sparkCall } from './native.js';
import { familyOf } from './types.js';

/** Undefined where Spark's function of the same name will do. */
type Translation = (...args: Expr[]) => Expr | undefined;

function literalNumber(value: Expr | undefined): number {
  return value?.kind === 'literal' && value.form === 'number' ? Number(value.value) : NaN;
}

/** Spark makes a BIGINT of a double, and 0 of NaN. Past 2^52 a double has no fraction. */
function toWhole(name: 'floor' | 'ceil'): Translation {
  return (x) => {
    if (familyOf(x) === 'decimal') return undefined;
    const value = plainCast(x, 'DOUBLE');
    return spark`CASE WHEN abs(${value}) < 5e15 THEN CAST(${sparkCall(name, value)} AS DOUBLE) ELSE ${value} END`;
  };
}

/** Spark rounds a double's shortest decimal spelling, so that 1.005, which is stored as less, would go up. */
function round(x: Expr, digits?: Expr): Expr | undefined {
  if (!digits) return undefined;
  const scale = spark`pow(10, ${digits})`;
  const ofDouble = spark`(round(${x} * ${scale}) / ${scale})`;
  if (familyOf(x) === 'float' || Number.isNaN(literalNumber(digits))) return ofDouble;
  return familyOf(x)
    ? undefined
    : spark`CASE typeof(${x}) WHEN 'double' THEN ${ofDouble} ELSE round(${x}, ${digits}) END`;
}

/** Position 0 is before the first character, and a negative length reaches back. */
function substring(value: Expr, start: Expr, length?: Expr): Expr | undefined {
  if (!length || (literalNumber(start) >= 1 && literalNumber(length) >= 0)) return undefined;
  const from = spark`(if(${start} < 0, length(${value}) + 1, 0) + ${start} + least(${length}, 0))`;
  return spark`substring(${value}, greatest(${from}, 1), abs(${length}) + if(${from} >= 1, 0, ${from} - 1))`;
}

function concat(...values: Expr[]): Expr {
  return values.some((value) => familyOf(value) === 'list')
    ? sparkCall('concat', ...values.map((list) => expr`coalesce(${list}, [])`))
    : call('concat_ws', text(''), ...values.map((value) => plainCast(value, 'VARCHAR')));
}

function regexpMatches(value: Expr, pattern: Expr, options?: Expr): Expr {
  const flags = options ? textOf(options) : '';
  if (flags === undefined || /[^cis]/.test(flags)) {
    refuse("options of `regexp_matches` but 'c', 'i' and 's'", 'Say it in the pattern.', options);
  }
  const inline = flags.replaceAll('c', '').replace('i', 'iu');
  return call('regexp_like', value, inline ? expr`${text(`(?${inline})`)} || ${pattern}` : pattern);
}

function listExtract(list: Expr, position: Expr): Expr {
  if (familyOf(list) === 'other') return call('try_element_at', list, position);
  const index = Math.abs(literalNumber(position)) > 0 ? position : spark`nullif(CAST(${position} AS INT), 0)`;
  return familyOf(list) === 'text' ? spark`substring(${list}, ${index}, 1)` : call('try_element_at', list, index);
}

/** The documented functions that Spark lacks, or has with another meaning. */
export const FUNCTIONS = new Map(
  Object.entries<Translation>({
    ...Object.fromEntries(Object.keys(PARTS).map((part) => [part, (time: Expr) => datePart(text(part), time)])),
    date_part: datePart,
    date_diff: dateDiff,
    date_trunc: dateTrunc,
    strftime: printTime,
    // Java's rules turn these letters into two, or look at their neighbours.
    lower: (value) => spark`lower(translate(${value}, 'Σİ', 'σi'))`,
    upper: (value) => spark`upper(translate(${value}, 'ß', 'ẞ'))`,
    sign: (x) => spark`CAST(nanvl(sign(${x}), 0) AS TINYINT)`,
    floor: toWhole('floor'),
    ceil: toWhole('ceil'),
    round,
    isnan: (x) => when(notNull(x), spark`isnan(${x})`),
    trim: (value, characters?: Expr) => characters && call('btrim', value, characters),
    length: (x) => plainCast(sparkCall(familyOf(x) === 'list' ? 'array_size' : 'length', x), 'BIGINT'),
    substring,
    concat,
    starts_with: (value, prefix) => call('startswith', value, prefix),
    regexp_matches: regexpMatches,
    list_extract: listExtract,
  }),
);
