import type { SpecPath } from '../diagnostics/problem.js';
import { suggest } from '../diagnostics/suggest.js';
import { parseExpression } from '../expression/parse.js';
import { exprKey } from '../expression/walk.js';
import { listOf } from '../spec/lists.js';
import type { FeatureSetSpec, StepSpec } from '../spec/schema.js';
import type { SourcedGroup } from './aggregation.js';
import { bind } from './bind.js';
import type { Context } from './context.js';
import { type AnchorKey, matchKeys, resolveEvents } from './events.js';
import { resolveInput, sourceRows } from './input.js';
import { keyColumn, keyName, rootName, dottedName } from './keys.js';
import { addColumn, keyScope, keySide, type Site } from './lookups/site.js';
import { checkLookups } from './lookups/tables.js';
import type { EventSet, Input, Key } from './model.js';
import { inherit, itemsOf, namesIn, type Settings, type Written } from './settings.js';
import { stored } from './shape.js';

/** Finds, for a set's entity, the columns of the anchors' rows that it joins to. */
export type KeyRule = (entity: readonly Key[], settings: Settings) => AnchorKey[];

const SHARED_ENTITY = 'Under `as_of`, `sliding` and `panel`, feature sets share the entity.';
const SEVERAL_ENTITIES =
  'For a parent of the entity, give the set `keys`. For unrelated ones, use `labels` or `as_of: each_row`.';

export interface SetDraft {
  readonly spec: FeatureSetSpec;
  readonly path: SpecPath;
  readonly settings: Settings;
}

export function readSets(step: StepSpec, path: SpecPath, outer: Settings, context: Context): SetDraft[] {
  return listOf(step.feature_sets).map((spec, index) => {
    const at = [...path, 'feature_sets', index];
    const inherited = spec.source ? { ...outer, tiebreak: undefined, known_at: undefined } : outer;
    return { spec, path: at, settings: inherit(inherited, spec, at, context) };
  });
}

/** The step's own features, then each set's. Sets that see the same events share them, and so share a scan. */
export function resolveSets(
  own: SourcedGroup,
  sets: readonly SetDraft[],
  anchorPath: SpecPath,
  rows: Site,
  keys: KeyRule,
  context: Context,
): SourcedGroup[] {
  const known = own.events ? [own.events] : [];
  const eventsOf = (input: Input, settings: Settings, parentKeys?: KeyRule): EventSet => {
    const unmatched = resolveEvents(
      input,
      parentKeys ? withoutOwnGroups(settings, input) : settings,
      anchorPath,
      context,
    );
    const matched = matchKeys(unmatched, (parentKeys ?? keys)(unmatched.entity, settings), context);
    const events = parentKeys ? { ...matched, parent: true } : matched;
    const same = known.find((other) => other.input === input && identity(other) === identity(events));
    if (!same) known.push(events);
    return same ?? events;
  };
  const needsOwn = !own.events && (sets.length === 0 || Object.keys(own.features).length > 0);
  const first = needsOwn ? { ...own, events: eventsOf(own.input, own.settings) } : own;
  const others = sets.map(({ spec, path, settings }): SourcedGroup => {
    const times = [settings.time, settings.known_at];
    const input = spec.source
      ? resolveInput(sourceRows([...path, 'source'], context), times, [], settings.zone, context)
      : own.input;
    if (spec.source) checkLookups(settings, input.shape, context);
    const where = itemsOf(spec.where, [...path, 'where']);
    return {
      features: spec.features,
      path: [...path, 'features'],
      settings,
      where,
      input,
      events: eventsOf(input, settings, spec.keys && keysAsWritten(spec.keys, [...path, 'keys'], rows, context)),
    };
  });
  return [first, ...others];
}

/** The sets of an `as_of`, `sliding` or `panel` step, which have its entity unless they have `keys`. */
export function resolveSharedSets(
  own: SourcedGroup & { readonly events: EventSet },
  sets: readonly SetDraft[],
  anchorPath: SpecPath,
  rows: Site,
  context: Context,
): { groups: SourcedGroup[]; eventSets: EventSet[] } {
  const groups = resolveSets(own, sets, anchorPath, rows, keysByPosition(own.events, context), context);
  for (const [index, set] of sets.entries()) {
    const entity = groups[index + 1]?.events?.entity ?? [];
    const shared = entity.every((key) => own.events.entity.some(({ value }) => exprKey(value) === exprKey(key.value)));
    if (shared || set.spec.source || set.spec.keys) continue;
    context.report({
      code: 'invalid_value',
      message: SHARED_ENTITY,
      hint: SEVERAL_ENTITIES,
      place: { path: [...set.path, 'entity'] },
    });
  }
  return { groups, eventSets: [...new Set(groups.flatMap(({ events }) => events ?? []))] };
}

/** A parent that is one of the step's groups needs no grouping by it. */
function withoutOwnGroups(settings: Settings, { shape }: Input): Settings {
  const { entity, group_by } = settings;
  const own = namesIn(entity).map((key) => keyName(key, shape, settings).toLowerCase());
  const others = namesIn(group_by).filter((key) => !own.includes(keyName(key, shape, settings).toLowerCase()));
  return { ...settings, group_by: group_by && { ...group_by, value: others.map(({ value }) => value) } };
}

function identity({ entity, parent, anchorKeys, time, knownAt, zone }: EventSet): string {
  return JSON.stringify([
    entity.map(({ value }) => exprKey(value)),
    anchorKeys.map(exprKey),
    parent,
    time.name,
    knownAt?.name,
    zone,
  ]);
}

function isNamed({ name, nested }: Key, text: string): boolean {
  return [name, nested && dottedName(nested)].some((one) => one?.toLowerCase() === text.toLowerCase());
}

/** A set's `keys`: each entity column equals an expression over the output row, or else its column of that name. */
function keysAsWritten(
  written: NonNullable<FeatureSetSpec['keys']>,
  at: SpecPath,
  rows: Site,
  context: Context,
): KeyRule {
  return (entity, settings) => {
    const entries = Object.entries(written);
    for (const [name] of entries.filter(([one]) => !entity.some((key) => isNamed(key, one)))) {
      context.report({
        code: 'unknown_column',
        message: `\`${name}\` is not an entity column of this set.`,
        hint: `Write \`entity column: expression\`. ${suggest(
          name,
          entity.map((key) => key.name),
          'entity columns',
        )}`,
        place: { path: [...at, name], onKey: true },
      });
    }
    const byName = keysByName(rows, 'The output row', [], context);
    return entity.flatMap((key) => {
      const [name, text] = entries.find(([one]) => isNamed(key, one)) ?? [];
      if (name === undefined) return byName([key], settings);
      const path = [...at, name];
      const tree = context.attempt({ path }, () => parseExpression(String(text), path));
      const plain = tree?.kind === 'name' && rows.shape.known(tree.name);
      const value = plain ? stored(plain) : tree ? bind(tree, keyScope(rows, settings, context)) : key.value;
      const kept = value.kind === 'column' ? value : addColumn(rows, `${key.name}.key`, value, context);
      return { ...keySide(kept, rows), path };
    });
  };
}

/**
 * Entity columns join to the rows' columns of the same name, unless `renamed` gives another. A struct's field or a
 * lookup's column is worked out for the rows too, unless they are labels that have it as a column.
 */
export function keysByName(
  rows: Site,
  owner: string,
  renamed: readonly (readonly [string, Written<string>])[],
  context: Context,
): KeyRule {
  const { shape, input } = rows;
  return (entity, settings) =>
    entity.map((key) => {
      const other = renamed.find(([name]) => isNamed(key, name))?.[1];
      const { value: name, path } = other ?? { value: key.name, path: pathOf(key, settings) };
      const root = !other && key.nested && rootName(key.nested);
      const isLookup = root && settings.lookups?.has(root.toLowerCase());
      const derives =
        root &&
        (isLookup
          ? !rows.output || !shape.find(name)
          : (shape.known(root)?.type?.fields ?? (!rows.output && shape.open)));
      if (key.nested && derives) {
        const value = keyColumn(key.nested, rows, settings, context);
        return { ...keySide(value, rows), path };
      }
      const found = shape.find(name);
      if (!found) {
        const mapping =
          owner === 'The label table'
            ? ` To join on another, add \`keys: {${key.name}: <label column>}\` under \`labels\`.`
            : '';
        const hint = suggest(name, shape.names, 'columns') + mapping;
        context.report({
          code: 'unknown_column',
          message: `${owner} has no column \`${name}\`.`,
          hint,
          place: { path },
        });
      }
      return { value: stored(found ?? { name }), input, path };
    });
}

function pathOf(key: Key, { entity }: Settings): SpecPath {
  return key.nested?.place?.path ?? namesIn(entity).find(({ value }) => value === key.name)?.path ?? [];
}

/** Every set has the step's entity, though its own source may name the columns otherwise. */
function keysByPosition(shared: EventSet, context: Context): KeyRule {
  return (own, settings) => {
    const names = shared.entity.map(({ name }) => name.toLowerCase());
    const reordered = own.every(({ name }) => names.includes(name.toLowerCase()));
    if (settings.entity && own.length !== names.length) {
      const hint = `Give it the same number of entity columns. ${SEVERAL_ENTITIES}`;
      context.report({
        code: 'invalid_value',
        message: SHARED_ENTITY,
        hint,
        place: { path: settings.entity.path },
      });
    }
    return own.flatMap((one, index) => {
      const path = pathOf(one, settings);
      const key = shared.entity[reordered ? names.indexOf(one.name.toLowerCase()) : index];
      return key ? { value: stored({ name: key.name, type: key.value.type }), input: shared.input, path } : [];
    });
  };
}
