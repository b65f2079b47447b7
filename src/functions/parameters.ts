import { suggest } from '../diagnostics/suggest.js';
import { fail } from '../diagnostics/windrow-error.js';
import { cast, number } from '../expression/build.js';
import { describeType, isNumeric, isTemporal } from '../expression/data-type.js';
import { microseconds } from '../expression/microseconds.js';
import type { Expr } from '../expression/tree.js';
import { DAY, fixedLength, HOUR, MINUTE, SECOND } from '../time/units.js';
import { parseDuration } from '../time/window.js';

const TIME_UNITS = new Map(Object.entries({ second: SECOND, minute: MINUTE, hour: HOUR, day: DAY, week: 7 * DAY }));
const MOST_ITEMS = 999_999;

/** Each kind of parameter checks its argument, and gives it in the form that the functions compute with. */
const PARAMETERS = {
  value: (arg) => arg,
  number: asNumber,
  double: (arg, callee) => cast(asNumber(arg, callee), 'DOUBLE'),
  /** Something that adds up: a number or an interval. */
  amount: (arg, callee) => (arg.type?.family === 'interval' ? arg : asNumber(arg, callee)),
  /** Something that has a middle: a number, a time or an interval. */
  scale: (arg, callee) => (isTemporal(arg.type) || arg.type?.family === 'interval' ? arg : asNumber(arg, callee)),
  condition: (arg, callee) => {
    if (arg.type?.family === 'text')
      mismatch(arg, callee, 'a condition', "Compare it with something, as in `x = 'yes'`.");
    return isNumeric(arg.type) ? cast(arg, 'BOOLEAN') : arg;
  },
  count: (arg, callee) =>
    constant(
      arg,
      callee,
      `a whole number from 1 to ${MOST_ITEMS}`,
      (n) => Number.isInteger(n) && n >= 1 && n <= MOST_ITEMS,
    ),
  offset: (arg, callee) => constant(arg, callee, 'a whole number', (n) => Number.isInteger(n) && Math.abs(n) < 2 ** 31),
  fraction: (arg, callee) => constant(arg, callee, 'a number from 0 to 1', (n) => n >= 0 && n <= 1),
  flag: (arg, callee) =>
    arg.kind === 'literal' && arg.form === 'boolean' ? arg : expected(callee, '`true` or `false`'),
  word: (arg, callee) =>
    arg.kind === 'literal' && arg.form === 'text' ? arg : expected(callee, 'a word in single quotes'),
  /** Gives the unit's microseconds. */
  unit: (arg, callee) => {
    const unit = textOf(arg) ?? expected(callee, "a unit in single quotes, such as 'day',");
    const micros = TIME_UNITS.get(unit.toLowerCase().replace(/s$/, ''));
    return microseconds(
      micros ??
        fail(
          'invalid_expression',
          `\`${callee}\` has no unit '${unit}'.`,
          suggest(unit, [...TIME_UNITS.keys()], 'units'),
        ),
    );
  },
  /** Gives the length's microseconds. */
  length: (arg, callee) => {
    const length = parseDuration(textOf(arg) ?? expected(callee, "a length in single quotes, such as '7d',"));
    if (length.months > 0)
      fail('invalid_expression', `\`${callee}\` needs a fixed length, and months vary.`, "Write days, such as '30d'.");
    return microseconds(fixedLength(length));
  },
} satisfies Record<string, (arg: Expr, callee: string) => Expr>;

export type Parameter = keyof typeof PARAMETERS;

/** What every entry of the function table has. */
export interface Signature {
  /** How a call is written, for the reference and for errors. */
  readonly usage: string;
  readonly summary: string;
  readonly parameters: readonly Parameter[];
  /** How many of the last parameters may be left out. */
  readonly optional?: number;
  /** Whether the last parameter may repeat. */
  readonly repeats?: boolean;
  readonly aliases?: readonly string[];
}

export function checkArgumentCount(callee: string, signature: Signature, count: number): void {
  const { parameters, optional = 0, repeats, usage } = signature;
  if (count >= parameters.length - optional && (repeats || count <= parameters.length)) return;
  const given = count === 1 ? '1 argument' : `${count} arguments`;
  fail('invalid_expression', `\`${callee}\` cannot take ${given}.`, `Write it as \`${usage}\`.`);
}

export function checkArgument(callee: string, { parameters }: Signature, arg: Expr, index: number): Expr {
  return PARAMETERS[parameters[index] ?? parameters.at(-1) ?? 'value'](arg, callee);
}

export function textOf(arg: Expr | undefined): string | undefined {
  return arg?.kind === 'literal' && arg.form === 'text' ? arg.value : undefined;
}

export function isTrue(arg: Expr | undefined): boolean {
  return arg?.kind === 'literal' && arg.value === 'true';
}

function asNumber(arg: Expr, callee: string): Expr {
  if (arg.type?.family === 'boolean') return cast(arg, 'INTEGER');
  if (arg.type && !isNumeric(arg.type)) mismatch(arg, callee, 'a number', howToMakeNumber(arg));
  return arg;
}

function howToMakeNumber({ type }: Expr): string {
  if (isTemporal(type) || type?.family === 'interval') return "For its seconds, write `date_part('epoch', …)`.";
  return type?.family === 'text' ? 'Use a number column, or `TRY_CAST(… AS DOUBLE)`.' : 'Use a number column.';
}

function mismatch(arg: Expr, callee: string, wanted: string, hint: string): never {
  const subject = arg.kind === 'column' ? `\`${arg.name}\`` : 'this argument';
  fail(
    'type_mismatch',
    `\`${callee}\` needs ${wanted}, and ${subject} is ${arg.type ? describeType(arg.type) : 'not one'}.`,
    hint,
  );
}

function constant(arg: Expr, callee: string, wanted: string, fits: (value: number) => boolean): Expr {
  const ok = arg.kind === 'literal' && arg.form === 'number' && fits(Number(arg.value));
  return ok ? number(Number(arg.value)) : expected(callee, wanted);
}

function expected(callee: string, wanted: string): never {
  fail(
    'invalid_expression',
    `\`${callee}\` needs ${wanted} here.`,
    'Write the value itself: it cannot come from a column.',
  );
}
