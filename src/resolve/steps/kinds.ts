import { expandFeatures } from '../expand.js';
import { resolveKeys } from '../keys.js';
import { groupSite } from '../lookups/output-site.js';
import { inputSite } from '../lookups/site.js';
import { itemsOf } from '../settings.js';
import { Shape } from '../shape.js';
import { asOf } from './as-of.js';
import { keyColumns } from './leading.js';
import { panel, sliding } from './on-grid.js';
import type { StepOutline, StepSetup } from './outline.js';
import { eachRow, labels } from './per-row.js';

export function outlineStep(setup: StepSetup): StepOutline {
  const { spec, path, own, context } = setup;
  if (spec.as_of === 'each_row') return eachRow(setup);
  if (spec.as_of !== undefined) return asOf(spec.as_of, setup);
  if (spec.labels) return labels(spec.labels, setup);
  if (spec.sliding) return sliding(spec.sliding, setup);
  if (spec.panel) return panel(spec.panel, setup);
  const drafts = expandFeatures([own], undefined, context);
  const rows = own.input.shape;
  const site = inputSite(own.input, own.settings, context);
  if (spec.regroup !== undefined) {
    const keys = resolveKeys(itemsOf(spec.regroup, [...path, 'regroup']), site, own.settings, context);
    const leading = new Shape(keyColumns(keys, rows));
    return {
      body: { kind: 'regroup', keys },
      leading,
      site: groupSite(keys, own.input, leading, own.settings.zone),
      mode: { kind: 'group', rows },
      drafts,
    };
  }
  const framed = spec.frame !== undefined || drafts.some((draft) => draft.spec.frame);
  const frame = spec.frame && { value: spec.frame, path: [...path, 'frame'] };
  return { body: { kind: framed ? 'frame' : 'plain' }, leading: rows, site, mode: { kind: 'frame', frame }, drafts };
}
