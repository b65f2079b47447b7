import type { Limits, StepOf } from '../../resolve/model.js';
import type { AnchorSql, StepSql } from './anchor.js';
import { asOfAnchor } from './as-of.js';
import { panelAnchor } from './panel.js';
import { rowAnchor } from './rows.js';
import { slidingAnchor } from './sliding.js';

export function anchorSql(model: StepOf<'aggregate'>, limits: Limits, step: StepSql): AnchorSql {
  const { anchor, sets } = model.body;
  if (anchor.kind === 'rows') return rowAnchor(anchor, step);
  const [own] = sets;
  if (!own) throw new TypeError('The step has no events');
  switch (anchor.kind) {
    case 'asOf':
      return asOfAnchor(anchor, own, model, step);
    case 'sliding':
      return slidingAnchor(anchor, own, limits, step);
    case 'panel':
      return panelAnchor(anchor, own, limits, step);
  }
}
