import type { SpecPath } from '../../diagnostics/problem.js';
import { utcOrInfinite } from '../../expression/clock.js';
import { parseExpression } from '../../expression/parse.js';
import { child, type Expr } from '../../expression/tree.js';
import { findAll } from '../../expression/walk.js';
import { keysOfLookup, type LookupSpec } from '../../spec/lookup-schema.js';
import type { TimeSpec } from '../../spec/schema.js';
import { remembered } from '../../time/remembered.js';
import { parseDuration } from '../../time/window.js';
import type { Context } from '../context.js';
import { resolveInput, resolveTime, sourceRows } from '../input.js';
import type { Lookup, TimeRef } from '../model.js';
import { type DeclaredLookup, itemsOf, type Settings, type Written } from '../settings.js';
import { type Shape, stored } from '../shape.js';

/** A lookup, with its keys as yet unbound: what they equal depends on the rows that ask. */
export interface LookupTable {
  readonly lookup: Lookup;
  readonly keys: readonly { readonly name: string; readonly path: SpecPath; readonly equals?: Expr }[];
}

const VERSION_KEYS = ['strict', 'until', 'max_age', 'known_at'] as const;

const tablesByZone = remembered<DeclaredLookup, Map<string, LookupTable>>(() => new Map());

/** Each step reads a lookup's times in its own zone. */
export function tableOf(declared: DeclaredLookup, zone: string, context: Context): LookupTable {
  const tables = tablesByZone(declared);
  const table = tables.get(zone) ?? resolveTable(declared, zone, context);
  tables.set(zone, table);
  return table;
}

export function ownerOf({ name }: { readonly name: string }): string {
  return `The lookup \`${name}\``;
}

function resolveTable(declared: DeclaredLookup, zone: string, context: Context): LookupTable {
  const { name, value: spec, path } = declared;
  const [time, until, knownAt] = (['time', 'until', 'known_at'] as const).map((key): Written<TimeSpec> | undefined => {
    const value = spec[key];
    return value === undefined ? undefined : { value, path: [...path, key] };
  });
  const where = itemsOf(spec.where, [...path, 'where']);
  const input = resolveInput(sourceRows([...path, 'source'], context), [time, until, knownAt], where, zone, context);
  const timeRef = (setting: Written<TimeSpec>): TimeRef => {
    const found = resolveTime(setting, input.shape, zone, context, ownerOf(declared));
    // Unlike an event, a version may well start at -infinity.
    return { ...found, moment: { ...found.moment, utc: utcOrInfinite(found) } };
  };
  const required = ({ value, path: at }: Written<string>, onKey = false): Expr =>
    stored(
      context.attempt({ path: at, onKey }, () => input.shape.require(value, ownerOf(declared))) ?? { name: value },
    );

  for (const key of VERSION_KEYS.filter((one) => !time && spec[one] !== undefined)) {
    context.report({
      code: 'missing_key',
      message: `\`${key}\` is about versions, and the lookup \`${name}\` has no \`time\`.`,
      hint: 'Add `time: <the column that says when a version starts>`.',
      place: { path: [...path, key], onKey: true },
    });
  }
  const versions = time && {
    time: timeRef(time),
    strict: Boolean(spec.strict),
    until: until && timeRef(until),
    knownAt: knownAt && timeRef(knownAt),
    maxAge:
      spec.max_age === undefined
        ? undefined
        : context.attempt({ path: [...path, 'max_age'] }, () => parseDuration(String(spec.max_age))),
  };
  const tiebreak = itemsOf(spec.tiebreak, [...path, 'tiebreak']).map((item) => required(item));
  const keys = readKeys(spec, [...path, 'keys'], context);
  for (const key of keys) required({ value: key.name, path: key.path }, key.path.at(-1) === key.name);
  return { lookup: { name, path, input, zone, versions, tiebreak, used: [] }, keys };
}

function readKeys(spec: LookupSpec, at: SpecPath, context: Context): LookupTable['keys'] {
  return keysOfLookup(spec).map(({ column: name, equals }, index) => {
    const path = equals !== undefined ? [...at, name] : Array.isArray(spec.keys) ? [...at, index] : at;
    const sameName: Expr = { kind: 'name', name, quoted: true, args: [], place: { path } };
    return {
      name,
      path,
      equals: equals === undefined ? sameName : context.attempt({ path }, () => parseExpression(equals, path)),
    };
  });
}

/** Reports what is wrong with the lookups that some rows can see, whether or not anything uses them. */
export function checkLookups({ lookups, zone }: Settings, rows: Shape, context: Context): void {
  const checked = new Set<DeclaredLookup>();
  const visit = (declared: DeclaredLookup, through: readonly DeclaredLookup[]): void => {
    if (through.includes(declared)) {
      const cycle = [...through.slice(through.indexOf(declared)), declared].map(({ name }) => name);
      context.report({
        code: 'feature_cycle',
        message: `The keys of lookups depend on each other in a circle: ${cycle.join(' → ')}.`,
        hint: 'Take the key of one of them from the input.',
        place: { path: [...declared.path, 'keys'], onKey: true },
      });
    }
    if (checked.has(declared)) return;
    checked.add(declared);
    const fields = tableOf(declared, zone, context).keys.flatMap(({ equals }) =>
      equals ? findAll(equals, 'field') : [],
    );
    for (const owner of fields.map((node) => child(node))) {
      const next = owner.kind === 'name' && lookups?.get(owner.name.toLowerCase());
      if (next) visit(next, [...through, declared]);
    }
  };
  for (const declared of lookups?.values() ?? []) {
    visit(declared, []);
    if (!rows.known(declared.name)?.type?.fields) continue;
    context.report({
      code: 'duplicate_name',
      message: `\`${declared.name}\` names both a lookup and a struct column of the input.`,
      hint: 'Rename the lookup.',
      place: { path: declared.path, onKey: true },
    });
  }
}
