import { DATE, type DataType, TIMESTAMP, VARCHAR } from '../../expression/data-type.js';
import type { PanelSpec, SlidingSpec } from '../../spec/schema.js';
import { ALL_TIME } from '../../time/window.js';
import { placeSpan } from '../aggregation.js';
import { periodWindow, resolvePanel } from '../anchors/panel.js';
import { checkFitOf, resolveSliding } from '../anchors/sliding.js';
import { resolveEvents } from '../events.js';
import { expandFeatures, type WindowRule } from '../expand.js';
import { resolveSharedSets } from '../feature-sets.js';
import { anchoredSite } from '../lookups/output-site.js';
import type { EventSet, SharedAnchor } from '../model.js';
import { groupedColumns, repeated } from './leading.js';
import { soleWindow, type StepOutline, type StepSetup } from './outline.js';

export function sliding(spec: SlidingSpec, setup: StepSetup): StepOutline {
  const { own, path, context } = setup;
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
  if (hasNoFeatures(setup) && windows[1]) {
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
  const outline = onGrid(anchor, anchor.dates ? DATE : TIMESTAMP, events, drafts, soleWindow(at), setup);
  checkFitOf(
    outline.drafts.slice(drafts.length).flatMap(({ window }) => window ?? []),
    spec,
    at,
    context,
  );
  return outline;
}

export function panel(spec: PanelSpec, setup: StepSetup): StepOutline {
  const { own, path, context } = setup;
  const at = [...path, 'panel'];
  const events = resolveEvents(own.input, own.settings, at, context);
  const anchor = resolvePanel(spec, at, context);
  const rule = soleWindow(at, periodWindow(anchor.period));
  const code = { ...VARCHAR, periodUnit: anchor.period.unit };
  return onGrid(anchor, code, events, expandFeatures([{ ...own, events }], rule, context), rule, setup);
}

/** The step's own events decide the rows. Its feature sets only add columns. */
function onGrid(
  anchor: SharedAnchor,
  type: DataType,
  events: EventSet,
  drafts: StepOutline['drafts'],
  rule: WindowRule,
  setup: StepSetup,
): StepOutline {
  const { own, sets, path, context } = setup;
  const at = [...path, anchor.kind];
  if (hasNoFeatures(setup)) return { ...repeated(anchor, type, events, at, context), drafts };
  for (const set of sets.filter(({ settings }) => settings.zone !== events.zone)) {
    context.report({
      code: 'invalid_value',
      message: `Under \`${anchor.kind}\`, feature sets share the step's calendar, and so its \`timezone\`.`,
      hint: 'Remove it, and give the times of this source their zone in a `{sql: …}` source.',
      place: { path: [...set.path, 'timezone'] },
    });
  }
  const leading = groupedColumns(anchor, type, events, at, context);
  const site = anchoredSite(anchor, events, leading);
  const { groups, eventSets } = resolveSharedSets({ ...own, events }, sets, at, site, context);
  return {
    body: { kind: 'aggregate', anchor, sets: eventSets },
    leading,
    site,
    mode: { kind: 'window', boundary: true },
    drafts: sets.length > 0 ? expandFeatures(groups, rule, context) : drafts,
  };
}

function hasNoFeatures({ own, sets }: StepSetup): boolean {
  return Object.keys(own.features).length === 0 && sets.length === 0;
}
