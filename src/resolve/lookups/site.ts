import type { Place } from '../../diagnostics/problem.js';
import { suggest } from '../../diagnostics/suggest.js';
import { fail, WindrowError } from '../../diagnostics/windrow-error.js';
import { boolean, call, column, NULL, typed } from '../../expression/build.js';
import { BOOLEAN, describeType, isNumeric, isTemporal, VARCHAR } from '../../expression/data-type.js';
import type { Expr } from '../../expression/tree.js';
import { exprKey } from '../../expression/walk.js';
import { readTimeColumn } from '../../spec/list-sources.js';
import { bind, type Scope } from '../bind.js';
import type { Context } from '../context.js';
import { resolveTime } from '../input.js';
import { asText, comparableKeys, type KeySide } from '../key-types.js';
import type { Addition, Input, Match, Target } from '../model.js';
import { rowScope } from '../scopes.js';
import type { DeclaredLookup, Settings } from '../settings.js';
import { asRead, type Shape, type ShapeColumn, stored } from '../shape.js';
import { findAdded } from './additions.js';
import { ownerOf, tableOf } from './tables.js';

/** Rows for which lookups are made: a step's events, or its output rows. */
export interface Site {
  readonly shape: Shape;
  /** Where the rows' columns come from. */
  readonly input: Input;
  /** It grows as expressions ask for more. */
  readonly added: Addition[];
  /** The time asked, in UTC. */
  time(): Expr | undefined;
  /** Whether these are output rows, which lack the columns of the events. */
  readonly output?: boolean;
  /** Columns of the rows under other names, in lower case. The key `category` is also `item.category`. */
  readonly aliases?: ReadonlyMap<string, Expr>;
}

const NO_AGGREGATE = [
  'a key is worked out for one row at a time',
  'Make it a feature, and use that as the key in a later step.',
] as const;

/** Each row of an input, at its own time. */
export function inputSite(input: Input, { time, zone }: Settings, context: Context): Site {
  const { shape, added } = input;
  const present = time && shape.find(readTimeColumn(time.value).column);
  return { shape, input, added, time: () => present && resolveTime(time, shape, zone, context).moment.utc };
}

/** The scope of a key's expression: the columns of the site's row, and its lookups. */
export function keyScope(
  site: Site,
  settings: Settings,
  context: Context,
  through: readonly DeclaredLookup[] = [],
): Scope {
  const scope = rowScope(site.shape, settings.zone, context, NO_AGGREGATE);
  return {
    ...scope,
    find: (name) => site.aliases?.get(name.toLowerCase()) ?? scope.find(name),
    lookUp: lookUpAt(site, settings, context, through),
  };
}

/** What `name.column` means for the rows of a site. `through` are the lookups whose keys led here. */
export function lookUpAt(
  site: Site,
  settings: Settings,
  context: Context,
  through: readonly DeclaredLookup[] = [],
): Scope['lookUp'] {
  return (owner, name, place) => {
    const declared = settings.lookups?.get(owner.toLowerCase());
    // A version that groups the events need not be the one at the anchor.
    const alias = declared?.value.time ? undefined : site.aliases?.get(`${owner}.${name}`.toLowerCase());
    if (alias ?? !declared) return alias;
    // `checkLookups` reports the cycle.
    if (!declared || through.includes(declared)) return NULL;
    const { lookup } = tableOf(declared, settings.zone, context);
    const found = lookup.input.shape.require(name, ownerOf(lookup));
    const match = matchAt(site, declared, settings, context, through, place);
    if (found.name === lookup.versions?.until?.name) {
      context.warnings.add(
        `\`${lookup.name}.${found.name}\` is when a version ends, which is after the time asked. Unless each end was known when its version began, it shows the future.`,
      );
    }
    return readColumn(site, match, found, settings.zone, context);
  };
}

/** A column of the matching row. A target brings along the columns that say where it is incomplete. */
function readColumn(site: Site, match: Match, found: ShapeColumn, zone: string, context: Context): Expr {
  const { name, input, used } = match.lookup;
  const label = `${name}.${found.name}`;
  if (!used.some((one) => one.name.toLowerCase() === found.name.toLowerCase()))
    used.push({ name: found.name, value: stored(found) });
  const incomplete = (found.target?.incomplete ?? [])
    .flatMap((flag) => (flag.kind === 'column' ? (input.shape.known(flag.name) ?? []) : []))
    .map((flag) => typed(call('coalesce', readColumn(site, match, flag, zone, context), boolean(false)), BOOLEAN));
  const target = found.target && { reason: `it derives from ${label}`, horizons: [], incomplete };
  return addColumn(site, label, asRead(found, zone), context, match, target);
}

function matchAt(
  site: Site,
  declared: DeclaredLookup,
  settings: Settings,
  context: Context,
  through: readonly DeclaredLookup[],
  place: Place | undefined,
): Match {
  const { lookup, keys } = tableOf(declared, settings.zone, context);
  const scope = keyScope(site, settings, context, [...through, declared]);
  const unknown = (name: string): never => {
    if (!site.output) return scope.unknown(name);
    throw new WindrowError({
      code: 'unknown_column',
      message: `Here \`${lookup.name}\` is looked up for the output row, which has no column \`${name}\` for its key.`,
      hint: `Inside an aggregate, such as \`last(…)\`, it is looked up for each event. ${suggest(name, site.shape.names, 'columns')}`,
      place,
    });
  };
  const pairs = keys.map(({ name, path, equals }) => {
    const own = asRead(lookup.input.shape.find(name) ?? { name }, settings.zone);
    const value = equals ? bind(equals, { ...scope, unknown }) : NULL;
    const pair = comparableKeys({ value: own, input: lookup.input }, keySide(value, site), context);
    for (const part of speltOut(value)) context.environment.reread?.(asText(keySide(part, site), VARCHAR));
    if (!pair) {
      const [mine, theirs] = [own.type, value.type].map((type) => type && describeType(type));
      context.report({
        code: 'type_mismatch',
        message: `The key \`${name}\` of the lookup \`${lookup.name}\` is ${mine}, and cannot match a value that is ${theirs}.`,
        hint: lookup.input.source?.bound?.typesGuessed
          ? `Name the right column, or state its type in the lookup's source, as in \`types: {${name}: ${statedType(value)}}\`.`
          : `Name the right column, or convert the value, as in \`keys: {${name}: CAST(… AS ${own.type?.name})}\`.`,
        place: { path },
      });
    }
    return { name, own: pair?.[0] ?? own, wanted: pair?.[1] ?? value };
  });
  return { lookup, keys: pairs, at: lookup.versions && (site.time() ?? failTimeless(lookup.name)) };
}

/** The values that an expression turns into text. */
function speltOut(node: Expr): Expr[] {
  const joins = (node.kind === 'operator' || node.kind === 'call') && /^(\|\||concat(_ws)?)$/i.test(node.name);
  const spells = joins || (node.kind === 'cast' && node.type?.family === 'text');
  return [...(spells ? node.args : []), ...node.args.flatMap(speltOut)];
}

/** A value's type, as the reader option `types` names it. */
function statedType({ type }: Expr): string {
  return isNumeric(type) ? 'number' : isTemporal(type) || type?.family === 'boolean' ? `${type?.family}` : 'text';
}

function failTimeless(name: string): never {
  fail(
    'missing_key',
    `The lookup \`${name}\` has versions, and these rows have no time at which to choose one.`,
    "Set this step's `time` to a column of its input, or use the lookup in a step with an anchor.",
  );
}

/** A value with the input whose column it is: a lookup's, or the site's own. */
export function keySide(value: Expr, { added, input }: Pick<Site, 'added' | 'input'>): KeySide {
  const found = value.kind === 'column' ? findAdded(added, value.name) : undefined;
  return { value, input: found?.match?.lookup.input ?? input, original: found?.value };
}

/** The added column that holds `value`, which is made on first use. */
export function addColumn(
  site: Site,
  label: string,
  value: Expr,
  context: Context,
  match?: Match,
  target?: Target,
): Expr {
  const same = (other: Addition): boolean =>
    match ? other.match?.lookup === match.lookup && matchKey(other.match) === matchKey(match) : !other.match;
  const holds = (one: Addition['columns'][number]): boolean => exprKey(one.value) === exprKey(value);
  let addition = site.added.find((other) => same(other) && (match !== undefined || other.columns.some(holds)));
  if (!addition) site.added.push((addition = { match, columns: [] }));
  let added = addition.columns.find(holds);
  if (!added)
    addition.columns.push(
      (added = { name: context.freshName(label, site.shape, site.input.shape), label, value, target }),
    );
  return column(added.name, undefined, value.type);
}

function matchKey({ keys, at }: Match): string {
  return JSON.stringify([keys.map(({ wanted }) => exprKey(wanted)), at && exprKey(at)]);
}
