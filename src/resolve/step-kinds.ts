import type { SpecPath } from '../diagnostics/problem.js';
import { suggest } from '../diagnostics/suggest.js';
import { fail } from '../diagnostics/windrow-error.js';
import { DATE, type DataType, TIMESTAMP, VARCHAR } from '../expression/data-type.js';
import type { AsOfSpec, LabelsSpec, PanelSpec, SlidingSpec, StepSpec } from '../spec/schema.js';
import { ALL_TIME, type Window } from '../time/window.js';
import { type Mode, placeSpan, type SourcedGroup } from './aggregation.js';
import { resolveAsOf } from './anchors/as-of.js';
import { periodWindow, resolvePanel } from './anchors/panel.js';
import { resolveSliding } from './anchors/sliding.js';
import type { Context } from './context.js';
import { resolveColumns, resolveEvents } from './events.js';
import { type Draft, expandFeatures, type WindowRule } from './expand.js';
import { keysByName, keysByPosition, resolveSets, type SetDraft } from './feature-sets.js';
import { resolveInput, resolveTime, sourceRows } from './input.js';
import type { EventSet, Input, NamedValue, SharedAnchor, StepBody, TimeRef } from './model.js';
import { itemsOf, namesIn, type Written } from './settings.js';
import { Shape, type ShapeColumn } from './shape.js';

/** A step with its settings and input known, and its own features as the first group. */
export interface StepSetup {
  readonly spec: StepSpec;
  readonly path: SpecPath;
  readonly own: SourcedGroup;
  readonly sets: readonly SetDraft[];
  readonly context: Context;
}

/** All that depends on a step's kind. */
export interface StepOutline {
  readonly body: StepBody;
  readonly leading: Shape;
  readonly mode: Mode;
  readonly drafts: readonly Draft<SourcedGroup>[];
}

export function outlineStep(setup: StepSetup): StepOutline {
  const { spec, path, own, context } = setup;
  if (spec.as_of === 'each_row') return eachRow(setup);
  if (spec.as_of !== undefined) return asOf(spec.as_of, setup);
  if (spec.labels) return labels(spec.labels, setup);
  if (spec.sliding) return sliding(spec.sliding, setup);
  if (spec.panel) return panel(spec.panel, setup);
  const drafts = expandFeatures([own], undefined, context);
  const rows = own.input.shape;
  if (spec.regroup !== undefined) {
    const keys = resolveColumns(itemsOf(spec.regroup, [...path, 'regroup']), rows, context);
    return {
      body: { kind: 'regroup', keys },
      leading: new Shape(keyColumns(keys, rows)),
      mode: { kind: 'group', rows },
      drafts,
    };
  }
  const framed = spec.frame !== undefined || drafts.some((draft) => draft.spec.frame);
  const frame = spec.frame && { value: spec.frame, path: [...path, 'frame'] };
  return { body: { kind: framed ? 'frame' : 'plain' }, leading: rows, mode: { kind: 'frame', frame }, drafts };
}

function asOf(written: AsOfSpec, setup: StepSetup): StepOutline {
  const { spec, path, own, sets, context } = setup;
  const at = [...path, 'as_of'];
  const anchor = resolveAsOf(written, at, own.settings, context);
  const events = resolveEvents(own.input, own.settings, at, context);
  const type = anchor.dates ? DATE : TIMESTAMP;
  if (spec.rows)
    return {
      ...repeated(anchor, type, events, at, context),
      drafts: expandFeatures([{ ...own, events }], soleWindow(at), context),
    };
  const groups = resolveSets(own, sets, at, keysByPosition(events, context), context);
  for (const set of sets.filter((one) => !one.spec.source && one.spec.entity !== undefined)) {
    if (
      namesIn(set.settings.entity).every(({ value }) =>
        events.entity.some(({ name }) => name.toLowerCase() === value.toLowerCase()),
      )
    )
      continue;
    const hint = 'For several entities, use `labels` or `as_of: each_row`.';
    context.report({
      code: 'invalid_value',
      message: 'Under `as_of`, feature sets share the entity.',
      hint,
      place: { path: [...set.path, 'entity'] },
    });
  }
  const eventSets = [...new Set([groups[0]?.events ?? events, ...groups.flatMap((group) => group.events ?? [])])];
  return {
    body: { kind: 'aggregate', anchor, sets: eventSets },
    leading: groupedColumns(anchor, type, events, at, context),
    mode: { kind: 'window', boundary: false },
    drafts: expandFeatures(groups, soleWindow(at), context),
  };
}

function eachRow(setup: StepSetup): StepOutline {
  const { own, path, context } = setup;
  const at = [...path, 'as_of'];
  const { time } = resolveEvents(own.input, { ...own.settings, entity: { value: [], path: at } }, at, context);
  return perRow(
    own.input,
    time,
    resolveSets(own, setup.sets, at, keysByName(own.input, 'The input', [], context), context),
    at,
    context,
  );
}

function labels(spec: LabelsSpec, { own, sets, path, context }: StepSetup): StepOutline {
  const at = [...path, 'labels'];
  const { zone } = own.settings;
  const time = spec.time === undefined ? own.settings.time : { value: spec.time, path: [...at, 'time'] };
  const input = resolveInput(sourceRows([...at, 'source'], context), [time], [], zone, context);
  const renamed = Object.entries(spec.keys ?? {}).map(
    ([key, value]) => [key, { value, path: [...at, 'keys', key] }] as const,
  );
  const entities = [own, ...sets].flatMap(({ settings }) => namesIn(settings.entity).map(({ value }) => value));
  for (const [key, { path: keyPath }] of renamed) {
    if (entities.some((name) => name.toLowerCase() === key.toLowerCase())) continue;
    const hint = `Write \`entity column: label column\`. ${suggest(key, entities, 'entity columns')}`;
    context.report({
      code: 'unknown_column',
      message: `\`${key}\` is not an entity column.`,
      hint,
      place: { path: keyPath, onKey: true },
    });
  }
  const groups = resolveSets(own, sets, at, keysByName(input, 'The label table', renamed, context), context);
  return perRow(input, resolveTime(time, input.shape, zone, context, 'The label table'), groups, at, context);
}

function perRow(
  input: Input,
  time: TimeRef,
  groups: readonly SourcedGroup[],
  at: SpecPath,
  context: Context,
): StepOutline {
  return {
    body: {
      kind: 'aggregate',
      anchor: { kind: 'rows', input, time },
      sets: [...new Set(groups.flatMap(({ events }) => events ?? []))],
    },
    leading: input.shape,
    mode: { kind: 'window', boundary: false },
    drafts: expandFeatures(groups, soleWindow(at), context),
  };
}

function sliding(spec: SlidingSpec, { own, path, context }: StepSetup): StepOutline {
  const at = [...path, 'sliding'];
  const { settings } = own;
  const events = resolveEvents(own.input, settings, at, context);
  const drafts = expandFeatures([{ ...own, events }], soleWindow(at), context);
  const used = drafts.flatMap(({ window }) => window ?? []);
  const windows =
    used.length > 0
      ? [...new Set(used)]
      : settings.windows?.length
        ? settings.windows
        : [{ value: ALL_TIME, path: at }];
  if (hasNoFeatures(own) && windows[1]) {
    const hint = 'Keep one window, or add `features` to aggregate over several.';
    context.report({
      code: 'ambiguous_window',
      message: 'Without `features`, `sliding` repeats rows for one window.',
      hint,
      place: { path: windows[1].path },
    });
  }
  const anchor = resolveSliding(
    spec,
    at,
    events,
    windows,
    (span) => placeSpan(span, events, settings, context),
    context,
  );
  return onGrid(anchor, anchor.dates ? DATE : TIMESTAMP, { ...own, events }, drafts, at, context);
}

function panel(spec: PanelSpec, { own, path, context }: StepSetup): StepOutline {
  const at = [...path, 'panel'];
  const events = resolveEvents(own.input, own.settings, at, context);
  const anchor = resolvePanel(spec, at, context);
  const drafts = expandFeatures([{ ...own, events }], soleWindow(at, periodWindow(anchor.period)), context);
  return onGrid(anchor, VARCHAR, { ...own, events }, drafts, at, context);
}

function onGrid(
  anchor: SharedAnchor,
  type: DataType,
  own: SourcedGroup & { events: EventSet },
  drafts: StepOutline['drafts'],
  at: SpecPath,
  context: Context,
): StepOutline {
  const { events } = own;
  if (hasNoFeatures(own)) return { ...repeated(anchor, type, events, at, context), drafts };
  const leading = groupedColumns(anchor, type, events, at, context);
  return {
    body: { kind: 'aggregate', anchor, sets: [events] },
    leading,
    mode: { kind: 'window', boundary: true },
    drafts,
  };
}

function hasNoFeatures({ features }: SourcedGroup): boolean {
  return Object.keys(features).length === 0;
}

function repeated(
  anchor: SharedAnchor,
  type: DataType,
  events: EventSet,
  at: SpecPath,
  context: Context,
): Omit<StepOutline, 'drafts'> {
  const { shape } = events.input;
  if (shape.known(anchor.column)) reportTaken(anchor, at, context);
  return {
    body: { kind: 'repeat', anchor, events },
    leading: shape.with([{ name: anchor.column, type }]),
    mode: { kind: 'membership', boundary: false },
  };
}

function groupedColumns(
  anchor: SharedAnchor,
  type: DataType,
  { entity, groupBy, input }: EventSet,
  at: SpecPath,
  context: Context,
): Shape {
  if ([...entity, ...groupBy].some(({ name }) => name.toLowerCase() === anchor.column.toLowerCase()))
    reportTaken(anchor, at, context);
  return new Shape([
    ...keyColumns(entity, input.shape),
    { name: anchor.column, type },
    ...keyColumns(groupBy, input.shape),
  ]);
}

function reportTaken({ kind, column }: SharedAnchor, at: SpecPath, context: Context): void {
  const hint =
    kind === 'asOf'
      ? 'Copy the column to another name and `drop` it in an earlier step.'
      : 'Choose another name with `column: …`.';
  context.report({
    code: 'duplicate_name',
    message: `This step adds \`${column}\`, which its input already has.`,
    hint,
    place: { path: at, onKey: true },
  });
}

function keyColumns(keys: readonly NamedValue[], shape: Shape): ShapeColumn[] {
  return keys.map(({ name }) => ({ ...shape.known(name), name }));
}

/** The window of an aggregate feature that has no `{window}` in its name. */
function soleWindow(at: SpecPath, period?: Window): WindowRule {
  return (name, own, inherited): Written<Window> => {
    const [only, ...more] = own?.length ? own : period ? [] : (inherited ?? []);
    if (only && more.length > 0) {
      const hint = `Name it \`${name}_{window}\` for a column each, or give it one: \`{expr: …, windows: ${only.value.name.replaceAll('_', ' ')}}\`.`;
      fail(
        'ambiguous_window',
        `\`${name}\` aggregates, and there are ${more.length + 1} windows to choose from.`,
        hint,
      );
    }
    return only ?? { value: period ?? ALL_TIME, path: at };
  };
}
