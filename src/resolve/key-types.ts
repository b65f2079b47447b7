import { cast, expr, when } from '../expression/build.js';
import { type DataType, isNumeric, isTemporal, parseType } from '../expression/data-type.js';
import { child, type Expr } from '../expression/tree.js';
import type { KeyRole } from '../spec/source-request.js';
import type { Context } from './context.js';
import type { Input } from './model.js';

/** One side of a match: a key, and the rows that it comes from. */
export interface KeySide {
  readonly value: Expr;
  readonly input: Input;
  /** The value in the terms of `input`, where it is an added column. */
  readonly original?: Expr;
}

/** A column or field of a text file, and what to read it as. */
export interface Rereading {
  readonly source: string;
  readonly column: string;
  readonly as: KeyRole | 'time';
}

/**
 * Two keys in forms that are equal exactly where they name the same thing, or undefined if their types cannot match.
 * A value that the other side's type cannot hold becomes NULL, and so matches nothing.
 */
export function comparableKeys(left: KeySide, right: KeySide, { environment }: Context): [Expr, Expr] | undefined {
  const [a, b] = [converted(left, right.value.type), converted(right, left.value.type)];
  environment.reread?.([...asText(left, right.value.type), ...asText(right, left.value.type)]);
  if (!a.type || !b.type || kindOf(a.type) === kindOf(b.type)) return [a, b];
  environment.reread?.([...asValue(left, b.type), ...asValue(right, a.type)]);
  return undefined;
}

/** A guessed number has lost its spelling, by which alone it can match text: `1.10` is not `1.1`. */
export function asText(side: KeySide, other: DataType | undefined): Rereading[] {
  const keys = side.input.source?.request.keys.map((key) => key.toLowerCase());
  const choices = other?.family === 'text' && isNumeric(side.value.type) ? rereading(side, 'key') : [];
  return choices.filter(({ column }) => !keys?.includes(column.toLowerCase()));
}

/** A key is read as text or a whole number until the other side shows that it is a date or a fraction. */
function asValue(side: KeySide, other: DataType): Rereading[] {
  const family = side.value.type?.family;
  if (isTemporal(other) && (family === 'text' || family === 'integer')) return rereading(side, 'time');
  return isNumeric(other) && family === 'text' ? rereading(side, 'group') : [];
}

function rereading({ value, original = value, input: { source } }: KeySide, as: Rereading['as']): Rereading[] {
  const column = pathOf(original);
  return source?.bound?.typesGuessed && column !== undefined ? [{ source: source.request.id, column, as }] : [];
}

function pathOf(node: Expr): string | undefined {
  if (node.kind !== 'field') return node.kind === 'column' ? node.name : undefined;
  const owner = pathOf(child(node));
  return owner && `${owner}.${node.name}`;
}

function converted({ value, input }: KeySide, other: DataType | undefined): Expr {
  const { type } = value;
  if (!type || !other) return value;
  // Engines compare these as floating-point numbers, in which neighbouring integers are one.
  if (type.family === 'float' && (other.family === 'integer' || other.family === 'decimal')) {
    const exact = tryCast(value, other.name ?? (other.family === 'integer' ? 'BIGINT' : 'DECIMAL(38,9)'));
    return when(expr`${cast(exact, type.name ?? 'DOUBLE')} = ${value}`, exact);
  }
  if (type.family === 'text' && other.name === 'UUID') return tryCast(value, 'UUID');
  // A text file's digits were only guessed to be numbers, so they can be text again with nothing lost.
  if (type.family === 'integer' && other.family === 'text' && input.source?.bound?.typesGuessed)
    return cast(value, 'VARCHAR');
  return value;
}

function tryCast(value: Expr, target: string): Expr {
  return { kind: 'cast', target, lenient: true, args: [value], type: parseType(target) };
}

function kindOf(type: DataType): string {
  if (isNumeric(type)) return 'number';
  return isTemporal(type) && type.family !== 'zoned' ? 'time' : type.name === 'UUID' ? 'uuid' : type.family;
}
