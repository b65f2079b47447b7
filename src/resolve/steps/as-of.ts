import { DATE, TIMESTAMP } from '../../expression/data-type.js';
import type { AsOfSpec } from '../../spec/schema.js';
import { resolveAsOf } from '../anchors/as-of.js';
import { resolveEvents } from '../events.js';
import { expandFeatures } from '../expand.js';
import { keysByPosition, resolveSets } from '../feature-sets.js';
import { namesIn } from '../settings.js';
import { groupedColumns, repeated } from './leading.js';
import { soleWindow, type StepOutline, type StepSetup } from './outline.js';

export function asOf(written: AsOfSpec, setup: StepSetup): StepOutline {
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
