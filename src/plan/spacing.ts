import { roughExtent } from '../resolve/anchors/time-range.js';
import type { Anchor, AsOfAnchor } from '../resolve/model.js';
import { distanceRange, type Span } from '../time/span.js';
import { lengthRange } from '../time/units.js';
import type { WrittenTime } from '../time/written-time.js';

/** About how many microseconds lie between the first anchor and the last. Infinite where the data decides. */
export function anchorExtent(anchor: Anchor): number {
  if (anchor.kind === 'rows') return Infinity;
  const range = anchor.kind === 'asOf' ? anchor.times : anchor;
  if (range.kind === 'list') return listExtent(range.times);
  return range.from && range.to ? roughExtent(range.from, range.to) : Infinity;
}

/** About how many `as_of` times there are. */
export function timeCount(anchor: AsOfAnchor): number {
  const { times } = anchor;
  return times.kind === 'list' ? times.times.length : anchorExtent(anchor) / lengthRange(times.every)[0] + 1;
}

/** At most how many microseconds a span lasts, apart from clock changes. */
export function spanLength({ start, end }: Span): number {
  return start && end ? distanceRange(end, false)[1] - distanceRange(start, false)[0] : Infinity;
}

/** About how many of the `as_of` times can see one event through a span. */
export function timesSeen(anchor: AsOfAnchor, span: Span): number {
  const [extent, count] = [anchorExtent(anchor), timeCount(anchor)];
  return Math.max(1, Math.min(count, (spanLength(span) * (count - 1)) / (extent || 1)));
}

function listExtent(times: readonly WrittenTime[]): number {
  const [first] = times;
  const most = (extent: (time: WrittenTime) => number): number =>
    times.reduce((max, time) => Math.max(max, extent(time)), 0);
  return most((time) => roughExtent(first, time)) + most((time) => roughExtent(time, first));
}
