import { type Moment, shifted } from '../../expression/clock.js';
import type { Expr } from '../../expression/tree.js';
import { countsBusinessDays, type Edge, type Span, totalShift } from '../../time/span.js';
import { NO_SHIFT } from '../../time/units.js';
import { UTC } from '../../time/zone.js';
import { edgeAt, extreme, reachOf, withinReach } from '../edges.js';
import type { ScanRange } from '../events.js';
import type { Timing } from './anchor.js';

/** The stretch of time that some spans can see from any of the anchors. With one anchor it is exactly their reach. */
export function scanRange(spans: readonly Span[], { first, last, only, midnights }: Timing, zone: string): ScanRange {
  const reach = reachOf(spans, zone);
  const limit = (edge: Edge, anchor: Moment, days: number): Expr => {
    const { months, days: shiftDays } = totalShift(edge);
    // A later anchor can have an earlier edge: a month before 31 March 01:00 is earlier than before 30 March 23:00.
    const steady =
      only ??
      (midnights || (months === 0 && !countsBusinessDays(edge) && (zone === UTC || (shiftDays === 0 && !edge.floor))));
    return shifted(edgeAt(edge, anchor, zone), { ...NO_SHIFT, days: steady ? 0 : days });
  };
  const from =
    first &&
    extreme(
      'least',
      reach.starts.map((edge) => limit(edge, first, -1)),
    );
  const to =
    last &&
    extreme(
      'greatest',
      reach.ends.map((edge) => limit(edge, last, 1)),
    );
  return {
    from,
    to,
    test: only && first ? (time) => withinReach(reach, time, (edge) => edgeAt(edge, first, zone)) : undefined,
  };
}
