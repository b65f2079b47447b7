import type { SpecPath } from '../diagnostics/problem.js';
import { suggest } from '../diagnostics/suggest.js';
import { exprKey } from '../expression/walk.js';
import { listOf } from '../spec/lists.js';
import type { FeatureSetSpec, StepSpec } from '../spec/schema.js';
import type { SourcedGroup } from './aggregation.js';
import type { Context } from './context.js';
import { type AnchorKey, matchKeys, resolveEvents } from './events.js';
import { resolveInput, sourceRows } from './input.js';
import type { EventSet, Input } from './model.js';
import { inherit, itemsOf, namesIn, type Settings, type Written } from './settings.js';
import { stored } from './shape.js';

/** Finds, for the entity columns that the settings name, the columns of the anchors' rows that they join to. */
export type KeyRule = (settings: Settings) => AnchorKey[];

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
  keys: KeyRule,
  context: Context,
): SourcedGroup[] {
  const known: EventSet[] = [];
  const eventsOf = (input: Input, settings: Settings): EventSet => {
    const events = matchKeys(resolveEvents(input, settings, anchorPath, context), keys(settings), context);
    const same = known.find((other) => other.input === input && identity(other) === identity(events));
    if (!same) known.push(events);
    return same ?? events;
  };
  const needsOwn = sets.length === 0 || Object.keys(own.features).length > 0;
  const first = needsOwn ? { ...own, events: eventsOf(own.input, own.settings) } : own;
  const others = sets.map(({ spec, path, settings }): SourcedGroup => {
    const times = [settings.time, settings.known_at];
    const input = spec.source
      ? resolveInput(sourceRows([...path, 'source'], context), times, [], settings.zone, context)
      : own.input;
    const where = itemsOf(spec.where, [...path, 'where']);
    return {
      features: spec.features,
      path: [...path, 'features'],
      settings,
      where,
      input,
      events: eventsOf(input, settings),
    };
  });
  return [first, ...others];
}

function identity({ entity, anchorKeys, time, knownAt, zone }: EventSet): string {
  return JSON.stringify([
    entity.map(({ value }) => exprKey(value)),
    anchorKeys.map(exprKey),
    time.name,
    knownAt?.name,
    zone,
  ]);
}

/** Entity columns join to the rows' columns of the same name, unless `renamed` gives another. */
export function keysByName(
  rows: Input,
  owner: string,
  renamed: readonly (readonly [string, Written<string>])[],
  context: Context,
): KeyRule {
  return (settings) =>
    namesIn(settings.entity).map((key) => {
      const { value: name, path } =
        renamed.find(([entity]) => entity.toLowerCase() === key.value.toLowerCase())?.[1] ?? key;
      const found = rows.shape.find(name);
      if (!found) {
        const mapping =
          owner === 'The label table'
            ? ` To join on another, add \`keys: {${key.value}: <label column>}\` under \`labels\`.`
            : '';
        const hint = suggest(name, rows.shape.names, 'columns') + mapping;
        context.report({
          code: 'unknown_column',
          message: `${owner} has no column \`${name}\`.`,
          hint,
          place: { path },
        });
      }
      return { value: stored(found ?? { name }), input: rows, path };
    });
}

/** Under `as_of` every set has the step's entity, though its own source may name the columns otherwise. */
export function keysByPosition(shared: EventSet, context: Context): KeyRule {
  return (settings) => {
    const own = namesIn(settings.entity);
    const names = shared.entity.map(({ name }) => name.toLowerCase());
    const reordered = own.every(({ value }) => names.includes(value.toLowerCase()));
    if (settings.entity && own.length !== names.length) {
      const hint =
        'Give it the same number of entity columns. For several entities, use `labels` or `as_of: each_row`.';
      context.report({
        code: 'invalid_value',
        message: 'Under `as_of`, feature sets share the entity.',
        hint,
        place: { path: settings.entity.path },
      });
    }
    return own.flatMap(({ value, path }, index) => {
      const key = shared.entity[reordered ? names.indexOf(value.toLowerCase()) : index];
      return key ? { value: stored({ name: key.name, type: key.value.type }), input: shared.input, path } : [];
    });
  };
}
