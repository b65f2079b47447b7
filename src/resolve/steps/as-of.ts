import { DATE, TIMESTAMP } from '../../expression/data-type.js';
import type { AsOfSpec } from '../../spec/schema.js';
import { resolveAsOf } from '../anchors/as-of.js';
import { resolveEvents } from '../events.js';
import { expandFeatures } from '../expand.js';
import { resolveSharedSets } from '../feature-sets.js';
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
  const { groups, eventSets } = resolveSharedSets({ ...own, events }, sets, at, site, context);
  return {
    body: { kind: 'aggregate', anchor, sets: eventSets },
    leading,
    site,
    mode: { kind: 'window', boundary: false },
    drafts: expandFeatures(groups, soleWindow(at), context),
  };
}
