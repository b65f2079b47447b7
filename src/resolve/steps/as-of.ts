import { DATE, TIMESTAMP } from '../../expression/data-type.js';
import { exprKey } from '../../expression/walk.js';
import type { AsOfSpec } from '../../spec/schema.js';
import { resolveAsOf } from '../anchors/as-of.js';
import { resolveEvents } from '../events.js';
import { expandFeatures } from '../expand.js';
import { keysByPosition, resolveSets, SEVERAL_ENTITIES } from '../feature-sets.js';
import { anchoredSite } from '../lookups/output-site.js';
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
  const leading = groupedColumns(anchor, type, events, at, context);
  const site = anchoredSite(anchor, events, leading);
  const groups = resolveSets(own, sets, at, site, keysByPosition(events, context), context);
  for (const [index, set] of sets.entries()) {
    const entity = groups[index + 1]?.events?.entity ?? [];
    const shared = entity.every((key) => events.entity.some(({ value }) => exprKey(value) === exprKey(key.value)));
    if (shared || set.spec.source || set.spec.keys) continue;

    context.report({
      code: 'invalid_value',
      message: 'Under `as_of`, feature sets share the entity.',
      hint: SEVERAL_ENTITIES,
      place: { path: [...set.path, 'entity'] },
    });
  }
  const eventSets = [...new Set([groups[0]?.events ?? events, ...groups.flatMap((group) => group.events ?? [])])];
  return {
    body: { kind: 'aggregate', anchor, sets: eventSets },
    leading,
    site,
    mode: { kind: 'window', boundary: false },
    drafts: expandFeatures(groups, soleWindow(at), context),
  };
}
