import type { SpecPath } from '../diagnostics/problem.js';
import { fail } from '../diagnostics/windrow-error.js';
import { cast, column, expr, intrinsic, text, times, typed } from '../expression/build.js';
import { atUtc, atWall, momentOf, wallFromZoned } from '../expression/clock.js';
import {
  BIGINT,
  describeType,
  isNumeric,
  isTemporal,
  parseType,
  TIMESTAMP,
  TIMESTAMPTZ,
} from '../expression/data-type.js';
import type { Expr } from '../expression/tree.js';
import { hasOffset, wallFromText } from '../functions/scalars/calendar.js';
import { readTimeColumn } from '../spec/list-sources.js';
import type { TimeSpec } from '../spec/schema.js';
import type { Namesake, TimeColumn } from '../spec/source-request.js';
import { UTC } from '../time/zone.js';
import type { Context } from './context.js';
import type { Input, NamedValue, TimeRef } from './model.js';
import { nestedRows } from './nested.js';
import { bindWhere } from './scopes.js';
import type { Written } from './settings.js';
import { Shape, type ShapeColumn, stored } from './shape.js';

export type Rows = Pick<Input, 'source' | 'shape'>;

const MICROS_IN = { s: 1_000_000, ms: 1000, us: 1 };

export function sourceRows(path: SpecPath, context: Context): Rows {
  const request = context.requests.find(({ id }) => id === context.checked.idPrefix + path.join('.'));
  if (!request) throw new TypeError(`No source at ${path.join('.')}`);
  const bound = context.environment.sourceOf(request);
  const nested = context.environment.nestedOf?.(request);
  if (nested) return nestedRows({ request, bound, nested }, context);
  const columns = bound?.columns.map(({ name, type, nanoseconds }) => ({
    name,
    type: {
      ...parseType(type),
      ...(nanoseconds && { nanoseconds }),
      ...(bound.ranked?.includes(name) && { ranked: name }),
    },
    ...namesakesOf(name, bound.namesakes ?? []),
  }));
  return { source: { request, bound }, shape: new Shape(columns ?? [], !columns) };
}

function namesakesOf(column: string, all: readonly Namesake[]): Pick<ShapeColumn, 'namesakes' | 'renamedFrom'> {
  const namesakes = all.filter(({ written }) => written !== column && written.toLowerCase() === column.toLowerCase());
  const own = all.find(({ name, isGuess }) => name === column && !isGuess);
  return { ...(namesakes.length > 0 && { namesakes }), ...(own && { renamedFrom: own.written }) };
}

export function resolveInput(
  rows: Rows,
  timeSettings: readonly (Written<TimeSpec> | undefined)[],
  where: readonly Written<string>[],
  zone: string,
  context: Context,
): Input {
  let { shape } = rows;
  const conversions: NamedValue[] = [];
  for (const setting of timeSettings) {
    const declared = setting && readTimeColumn(setting.value);
    const found = declared && (shape.known(declared.column) ?? shape.find(declared.column));
    if (!found || conversions.some(({ name }) => name === found.name)) continue;
    const value = context.attempt({ path: setting.path }, () => conversion(found, declared, zone));
    if (value) conversions.push({ name: found.name, value });
    if (value && declared.unit === 'ns' && !isTemporal(found.type) && declared.type !== 'DATE') {
      conversions.push({ name: nanosColumn(found.name), value: nanosInEpoch(stored(found)) });
      shape = shape.with([{ name: nanosColumn(found.name), type: BIGINT, internal: true }]);
    }
    const type = value?.type ?? found.type ?? (declared.type && parseType(declared.type));
    shape = shape.with([{ ...found, type, isTime: true }]);
  }
  return { source: rows.source, shape, conversions, added: [], conditions: bindWhere(where, shape, zone, context) };
}

function nanosColumn(time: string): string {
  return `_${time}_nanoseconds`;
}

function nanosInEpoch(value: Expr): Expr {
  return typed(expr`(${cast(value, 'BIGINT')} % 1000 + 1000) % 1000`, BIGINT);
}

/** What a stored time has past its microsecond, if it is in nanoseconds. That orders the events within one. */
export function nanosOf(time: Expr, shape: Shape): Expr | undefined {
  if (time.type?.name === 'TIMESTAMP_NS') return typed(intrinsic('nanosPastMicros', time), BIGINT);
  const kept = time.kind === 'column' ? shape.known(nanosColumn(time.name)) : undefined;
  return kept?.internal ? stored(kept) : undefined;
}

/** How to make a time of a column that the spec declares as text or as a number. */
function conversion(found: ShapeColumn, { format, unit, type }: TimeColumn, zone: string): Expr | undefined {
  if (format !== undefined && unit !== undefined) {
    fail(
      'invalid_value',
      'A time column has a `format` or a `unit`, not both.',
      'Keep `format` for text, or `unit` for epoch numbers.',
    );
  }
  const value = stored(found);
  const parsed = isTemporal(found.type)
    ? value
    : unit
      ? fromEpoch(value, unit, zone)
      : fromText(value, format, type, zone);
  const result =
    parsed && type === 'DATE'
      ? cast(parsed.type?.family === 'zoned' ? wallFromZoned(parsed, zone) : parsed, 'DATE')
      : parsed;
  return result === value ? undefined : result;
}

function fromEpoch(value: Expr, unit: NonNullable<TimeColumn['unit']>, zone: string): Expr {
  const whole = value.type?.family === 'integer';
  // DECIMAL keeps the digits of a large integer and the fraction of a double alike.
  const exact = whole ? cast(value, 'BIGINT') : cast(value, 'DECIMAL(28,6)');
  const micros =
    unit === 'ns' ? expr`(${cast(value, 'BIGINT')} - ${nanosInEpoch(value)}) // 1000` : times(exact, MICROS_IN[unit]);
  const utc = typed(intrinsic('fromEpochMicros', whole ? micros : cast(micros, 'BIGINT')), TIMESTAMP);
  return zone === UTC ? utc : typed(intrinsic('zonedFromUtc', utc), TIMESTAMPTZ);
}

function fromText(value: Expr, format: string | undefined, type: TimeColumn['type'], zone: string): Expr | undefined {
  if (format === undefined) {
    if (!type || value.type?.family !== 'text') return undefined;
    const wall = wallFromText(value, zone);
    return type === 'TIMESTAMPTZ' ? typed(intrinsic('zonedFromUtc', atWall(wall, zone).utc), TIMESTAMPTZ) : wall;
  }
  const parsed = intrinsic('parseTime', cast(value, 'VARCHAR'), text(format));
  if (hasOffset(format)) return typed(parsed, TIMESTAMPTZ);
  const hasClock = /%-?[HIMSfgnXTc]/.test(format);
  return hasClock || type ? typed(parsed, TIMESTAMP) : cast(parsed, 'DATE');
}

/** A column that must hold times. After a mistake it gives a stand-in, so that resolving goes on. */
export function resolveTime(
  setting: Written<TimeSpec> | undefined,
  shape: Shape,
  zone: string,
  context: Context,
  owner?: string,
): TimeRef {
  const name = setting ? readTimeColumn(setting.value).column : 'time';
  const standIn = column(name, undefined, TIMESTAMP);
  const path = typeof setting?.value === 'object' ? [...setting.path, 'column'] : setting?.path;
  const found = path && context.attempt({ path }, () => checkTime(shape.require(name, owner)));
  return found
    ? { name: found.name, column: stored(found), moment: momentOf(stored(found), zone) }
    : { name, column: standIn, moment: atUtc(standIn, UTC) };
}

/** SQL for a time of any type is slow in a zone, which matters for the one that every event is placed by. */
export function requireType({ name, column: { type } }: TimeRef, zone: string): void {
  if (type || zone === UTC) return;
  fail(
    'missing_key',
    `In ${zone}, a TIMESTAMP and a TIMESTAMPTZ need different SQL, and the type of \`${name}\` is not known.`,
    `State time.type, as in \`{column: ${name}, type: TIMESTAMPTZ}\`, or pass the schema.`,
  );
}

function checkTime(found: ShapeColumn): ShapeColumn {
  const { name, type } = found;
  if (type && !isTemporal(type)) {
    const how = isNumeric(type) ? 'unit: s}` for epoch seconds' : "format: '%d.%m.%Y'}` for text";
    fail(
      'type_mismatch',
      `\`${name}\` is ${describeType(type)}, not a date or time.`,
      `Name a time column, or say how to read this one, as in \`{column: ${name}, ${how}.`,
    );
  }
  return found;
}
