import { expr, text } from '../../../expression/build.js';
import type { Expr } from '../../../expression/tree.js';
import { textOf } from '../../../functions/parameters.js';
import { hasOffset } from '../../../functions/scalars/calendar.js';
import { PARTS } from './calendar.js';
import { orRaise, plainCast } from './casts.js';
import { epochMicros } from './clock.js';
import { refuse, spark, sparkCall } from './native.js';

const SHORTHANDS: Readonly<Record<string, string>> = {
  '%c': '%Y-%m-%d %H:%M:%S',
  '%x': '%Y-%m-%d',
  '%X': '%H:%M:%S',
  '%T': '%H:%M:%S',
  '%h': '%b',
};

/** A format as its specifiers and the texts between them. */
function piecesOf(format: Expr, callee: string): string[] {
  const written =
    textOf(format) ?? refuse(`\`${callee}\` with a format from a column`, 'Write the format itself.', format);
  return written.replace(/%./gs, (specifier) => SHORTHANDS[specifier] ?? specifier).match(/%-?.|[^%]+/gs) ?? [];
}

function refuseSpecifier(specifier: string, callee: string, known: object, format: Expr): never {
  const list = Object.keys(known).map((letter) => `%${letter}`);
  refuse(`\`${specifier}\` in \`${callee}\``, `It has ${list.join(' ')}.`, format);
}

const micros = (time: Expr): Expr => spark`pmod(${epochMicros(plainCast(time, 'TIMESTAMP'))}, 1000000)`;
const named = (pattern: string) => (time: Expr) => spark`date_format(CAST(${time} AS DATE), ${text(pattern)})`;

/** For each specifier, its width as a number, or 0 as a text. `date_format` would show the clock of the session's zone. */
const PRINTED: Readonly<Record<string, readonly [width: number, value: (time: Expr) => Expr]>> = {
  Y: [4, PARTS.year],
  y: [2, (time) => spark`pmod(${PARTS.year(time)}, 100)`],
  m: [2, PARTS.month],
  d: [2, PARTS.day],
  j: [3, PARTS.dayofyear],
  H: [2, PARTS.hour],
  I: [2, (time) => expr`(${PARTS.hour(time)} + 11) % 12 + 1`],
  M: [2, PARTS.minute],
  S: [2, PARTS.second],
  f: [6, micros],
  g: [3, (time) => spark`(${micros(time)} div 1000)`],
  u: [1, PARTS.isodow],
  w: [1, PARTS.dayofweek],
  V: [2, (time) => spark`weekofyear(${time})`],
  G: [4, (time) => spark`extract(YEAROFWEEK FROM CAST(${time} AS DATE))`],
  p: [0, (time) => spark`if(${PARTS.hour(time)} < 12, 'AM', 'PM')`],
  a: [0, named('EEE')],
  A: [0, named('EEEE')],
  b: [0, named('MMM')],
  B: [0, named('MMMM')],
};

export function printTime(time: Expr, format: Expr): Expr {
  const values: Expr[] = [];
  const template = piecesOf(format, 'strftime').map((piece) => {
    if (!piece.startsWith('%') || piece === '%%') return piece;
    const [width, value] = PRINTED[piece.slice(-1)] ?? refuseSpecifier(piece, 'strftime', PRINTED, format);
    values.push(value(time));
    return width > 1 && !piece.includes('-') ? `%0${width}d` : '%s';
  });
  return spark`CASE WHEN ${time} IS NOT NULL THEN ${sparkCall('format_string', text(template.join('')), ...values)} END`;
}

/** Spark's patterns. A pair of letters takes exactly two digits, and a single one takes one or two. */
const PARSED: Readonly<Record<string, string>> = {
  Y: 'yyyy',
  y: 'yy',
  m: 'M',
  d: 'd',
  j: 'D',
  H: 'H',
  I: 'h',
  M: 'm',
  S: 's',
  f: 'SSSSSS',
  g: 'SSS',
  n: 'SSSSSSSSS',
  p: 'a',
  b: 'MMM',
  B: 'MMMM',
  z: '[XXX][XX][X]',
};

export function parseTime(value: Expr, format: Expr): Expr {
  const pieces = piecesOf(format, 'strptime');
  const isNumber = (index: number): boolean => /^%-?[YymdjHIMSfgn]$/.test(pieces[index] ?? '');
  const pattern = pieces.map((piece, index) => {
    if (!piece.startsWith('%') || piece === '%%') return asLiteral(piece === '%%' ? '%' : piece);
    const letters = PARSED[piece.slice(-1)] ?? refuseSpecifier(piece, 'strptime', PARSED, format);
    const crowded = letters.length === 1 && isNumber(index) && (isNumber(index - 1) || isNumber(index + 1));
    return crowded ? letters.repeat(letters === 'D' ? 3 : 2) : letters;
  });
  const written = textOf(format) ?? '';
  const read = hasOffset(written) ? 'to_timestamp_ltz' : 'to_timestamp_ntz';
  const parsed = orRaise(sparkCall(read, spark`trim(${value})`, text(pattern.join(''))), value, written);
  if (!pieces.some((piece) => /^%-?y$/.test(piece))) return parsed;
  if (hasOffset(written)) refuse('`%y` together with `%z` in `strptime`', 'Write the year in full.', format);
  // Spark puts every two-digit year in this century.
  return spark`(${parsed} - if(year(${parsed}) > 2068, 100, 0) * INTERVAL 1 YEAR)`;
}

function asLiteral(piece: string): string {
  return /^[-/.,: ]*$/.test(piece) ? piece : `'${piece.replaceAll("'", "''")}'`;
}
