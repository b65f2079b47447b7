import type { SpecPath } from '../../diagnostics/problem.js';
import { DATE, type DataType, TIMESTAMP, VARCHAR } from '../../expression/data-type.js';
import type { PanelSpec, SlidingSpec } from '../../spec/schema.js';
import { ALL_TIME } from '../../time/window.js';
import { placeSpan, type SourcedGroup } from '../aggregation.js';
import { periodWindow, resolvePanel } from '../anchors/panel.js';
import { resolveSliding } from '../anchors/sliding.js';
import type { Context } from '../context.js';
import { resolveEvents } from '../events.js';
import { expandFeatures } from '../expand.js';
import { anchoredSite } from '../lookups/output-site.js';
import type { EventSet, SharedAnchor } from '../model.js';
import { groupedColumns, repeated } from './leading.js';
import { soleWindow, type StepOutline, type StepSetup } from './outline.js';

export function sliding(spec: SlidingSpec, { own, path, context }: StepSetup): StepOutline {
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

export function panel(spec: PanelSpec, { own, path, context }: StepSetup): StepOutline {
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
    site: anchoredSite(anchor, events, leading),
    mode: { kind: 'window', boundary: true },
    drafts,
  };
}

function hasNoFeatures({ features }: SourcedGroup): boolean {
  return Object.keys(features).length === 0;
}
