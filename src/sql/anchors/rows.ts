import { onAxis } from '../../expression/clock.js';
import type { RowAnchor } from '../../resolve/model.js';
import type { AnchorSql, StepSql } from './anchor.js';

/** Labels, or the step's own input: every row once, whatever its keys and time. */
export function rowAnchor({ input, time }: RowAnchor, { inputs, zone, ordered }: StepSql): AnchorSql {
  const dates = time.column.type?.family === 'date';
  return {
    timing: { moment: (key) => onAxis(dates ? 'wall' : 'instant', key, zone), midnights: dates },
    rows: () => ({
      relation: inputs.readFor(input, ordered),
      key: dates ? time.moment.wall : time.moment.utc,
      keysOf: (set) => set.anchorKeys,
      computed: [],
      unique: false,
    }),
  };
}
