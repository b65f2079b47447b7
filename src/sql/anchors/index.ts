import type { Limits, StepOf } from '../../resolve/model.js';
import { placed, withAdditions } from '../lookups/add-columns.js';
import type { AnchorRows, AnchorSql, StepSql } from './anchor.js';
import { asOfAnchor } from './as-of.js';
import { panelAnchor } from './panel.js';
import { rowAnchor } from './rows.js';
import { slidingAnchor } from './sliding.js';

/** A step's anchors, whose rows have the columns of the lookups that are made for them. */
export function anchorSql(model: StepOf<'aggregate'>, limits: Limits, step: StepSql): AnchorSql {
  const anchor = bareAnchor(model, limits, step);
  if (model.added.length === 0) return anchor;
  const extended = (rows: AnchorRows): AnchorRows => {
    const additions = placed(model.added, rows.computed, anchor.timing.moment(rows.key).utc);
    return { ...rows, relation: withAdditions(step.inputs, rows.relation, additions) };
  };
  const rowsFrom = anchor.rowsFrom?.bind(anchor);
  return {
    ...anchor,
    rows: (summary) => extended(anchor.rows(summary)),
    rowsFrom: rowsFrom && ((table, keys) => extended(rowsFrom(table, keys))),
  };
}

function bareAnchor(model: StepOf<'aggregate'>, limits: Limits, step: StepSql): AnchorSql {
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
