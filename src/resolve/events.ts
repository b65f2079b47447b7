import type { SpecPath } from '../diagnostics/problem.js';
import { fail } from '../diagnostics/windrow-error.js';
import { describeType } from '../expression/data-type.js';
import type { Expr } from '../expression/tree.js';
import type { Context } from './context.js';
import { requireType, resolveTime } from './input.js';
import { comparableKeys, type KeySide } from './key-types.js';
import { resolveKeys } from './keys.js';
import { inputSite, keySide } from './lookups/site.js';
import type { EventSet, Input, NamedValue } from './model.js';
import { namesIn, type Settings, type Written } from './settings.js';
import { type Shape, stored } from './shape.js';

/** Columns by name, spelt as in the spec. One that is missing is reported, and stands in untyped. */
export function resolveColumns(names: readonly Written<string>[], shape: Shape, context: Context): NamedValue[] {
  const seen = new Set<string>();
  return names.flatMap(({ value: name, path }) => {
    if (seen.has(name.toLowerCase())) {
      context.report({
        code: 'duplicate_name',
        message: `\`${name}\` is a key twice.`,
        hint: 'Remove one.',
        place: { path },
      });
      return [];
    }
    seen.add(name.toLowerCase());
    return { name, value: stored(context.attempt({ path }, () => shape.require(name)) ?? { name }) };
  });
}

/** The input as events. Its anchor keys are its own entity columns until `matchKeys` says otherwise. */
export function resolveEvents(input: Input, settings: Settings, anchorPath: SpecPath, context: Context): EventSet {
  const place = { path: anchorPath, onKey: true };
  if (!settings.entity) {
    const hint = 'Add `entity: <key column>`, or `entity: []` to aggregate over all events.';
    context.report({ code: 'missing_key', message: 'This step needs an `entity`.', hint, place });
  }
  if (!settings.time) {
    context.report({
      code: 'missing_key',
      message: 'This step needs a `time`.',
      hint: 'Add `time: <date or timestamp column>`.',
      place,
    });
  }
  const { shape } = input;
  const { zone } = settings;
  const entityNames = namesIn(settings.entity);
  const site = inputSite(input, settings, context);
  const keys = resolveKeys([...entityNames, ...namesIn(settings.group_by)], site, settings, context);
  const entity = keys.slice(0, entityNames.length);
  const time = resolveTime(settings.time, shape, zone, context);
  context.attempt(settings.time && { path: settings.time.path }, () => requireType(time, zone));
  return {
    input,
    zone,
    entity,
    groupBy: keys.slice(entityNames.length),
    anchorKeys: entity.map(({ name, value, nested }) => (nested ? stored({ name, type: value.type }) : value)),
    time,
    knownAt: settings.known_at && resolveTime(settings.known_at, shape, zone, context),
  };
}

export interface AnchorKey extends KeySide {
  readonly path: SpecPath;
}

/** Joins each entity column to a column of the anchors' rows, whose type must be able to match. */
export function matchKeys(events: EventSet, anchorKeys: readonly AnchorKey[], context: Context): EventSet {
  const pairs = events.entity.map((key, index) => {
    const other = anchorKeys[index];
    const matched = other && context.attempt({ path: other.path }, () => comparable(key, events.input, other, context));
    return { entity: { ...key, value: matched?.[0] ?? key.value }, anchor: matched?.[1] ?? key.value };
  });
  return { ...events, entity: pairs.map(({ entity }) => entity), anchorKeys: pairs.map(({ anchor }) => anchor) };
}

function comparable(key: NamedValue, input: Input, other: AnchorKey, context: Context): [Expr, Expr] {
  const matched = comparableKeys(keySide(key.value, { ...input, input }), other, context);
  if (matched) return matched;
  const [mine, theirs] = [key.value.type, other.value.type].map((type) => type && describeType(type));
  const name = other.value.kind === 'column' ? other.value.name : key.name;
  return fail(
    'type_mismatch',
    `The key \`${name}\` is ${theirs}, and cannot match the events' \`${key.name}\`, which is ${mine}.`,
    'Name the right column, or cast one side in a `{sql: …}` source or in an earlier step.',
  );
}
