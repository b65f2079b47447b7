import type { SpecPath } from '../../diagnostics/problem.js';
import { suggest } from '../../diagnostics/suggest.js';
import type { LabelsSpec } from '../../spec/schema.js';
import type { SourcedGroup } from '../aggregation.js';
import type { Context } from '../context.js';
import { resolveEvents } from '../events.js';
import { expandFeatures } from '../expand.js';
import { keysByName, resolveSets } from '../feature-sets.js';
import { resolveInput, resolveTime, sourceRows } from '../input.js';
import { keyName } from '../keys.js';
import { inputSite, type Site } from '../lookups/site.js';
import type { TimeRef } from '../model.js';
import { namesIn } from '../settings.js';
import { asRead } from '../shape.js';
import { soleWindow, type StepOutline, type StepSetup } from './outline.js';

export function eachRow(setup: StepSetup): StepOutline {
  const { own, path, context } = setup;
  const at = [...path, 'as_of'];
  const { time } = resolveEvents(own.input, { ...own.settings, entity: { value: [], path: at } }, at, context);
  const site = inputSite(own.input, own.settings, context);
  const groups = resolveSets(own, setup.sets, at, site, keysByName(site, 'The input', [], context), context);
  return {
    ...perRow(site, time, groups, at, context),
    mode: { kind: 'window', boundary: false, eachRow: { input: own.input, time } },
  };
}

export function labels(spec: LabelsSpec, { own, sets, path, context }: StepSetup): StepOutline {
  const at = [...path, 'labels'];
  const { zone } = own.settings;
  const time = spec.time === undefined ? own.settings.time : { value: spec.time, path: [...at, 'time'] };
  const input = resolveInput(sourceRows([...at, 'source'], context), [time], [], zone, context);
  const renamed = Object.entries(spec.keys ?? {}).map(
    ([key, value]) => [key, { value, path: [...at, 'keys', key] }] as const,
  );
  const entities = [own, ...sets].flatMap(({ settings }) =>
    namesIn(settings.entity).flatMap((key) => [...new Set([keyName(key, own.input.shape, settings), key.value])]),
  );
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
  const anchor = resolveTime(time, input.shape, zone, context, 'The label table');
  // A lookup's key may name an entity column, which the labels have under another name.
  const aliases = renamed.flatMap(([key, { value }]) => {
    const found = !input.shape.known(key) && input.shape.find(value);
    return found ? [[key.toLowerCase(), asRead(found, zone)] as const] : [];
  });
  const site: Site = {
    ...inputSite(input, own.settings, context),
    time: () => anchor.moment.utc,
    output: true,
    aliases: new Map(aliases),
  };
  const groups = resolveSets(own, sets, at, site, keysByName(site, 'The label table', renamed, context), context);
  return perRow(site, anchor, groups, at, context);
}

function perRow(
  site: Site,
  time: TimeRef,
  groups: readonly SourcedGroup[],
  at: SpecPath,
  context: Context,
): StepOutline {
  return {
    body: {
      kind: 'aggregate',
      anchor: { kind: 'rows', input: site.input, time },
      sets: [...new Set(groups.flatMap(({ events }) => events ?? []))],
    },
    leading: site.shape,
    site,
    mode: { kind: 'window', boundary: false },
    drafts: expandFeatures(groups, soleWindow(at), context),
  };
}
