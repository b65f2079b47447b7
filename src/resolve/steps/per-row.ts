import type { SpecPath } from '../../diagnostics/problem.js';
import { suggest } from '../../diagnostics/suggest.js';
import type { LabelsSpec } from '../../spec/schema.js';
import type { SourcedGroup } from '../aggregation.js';
import type { Context } from '../context.js';
import { resolveEvents } from '../events.js';
import { expandFeatures } from '../expand.js';
import { keysByName, resolveSets } from '../feature-sets.js';
import { resolveInput, resolveTime, sourceRows } from '../input.js';
import type { Input, TimeRef } from '../model.js';
import { namesIn } from '../settings.js';
import { soleWindow, type StepOutline, type StepSetup } from './outline.js';

export function eachRow(setup: StepSetup): StepOutline {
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

export function labels(spec: LabelsSpec, { own, sets, path, context }: StepSetup): StepOutline {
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
