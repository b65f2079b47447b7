import type { SpecPath } from '../../diagnostics/problem.js';
import { fail, WindrowError } from '../../diagnostics/windrow-error.js';
import type { SlidingSpec } from '../../spec/schema.js';
import { NO_HOLIDAYS } from '../../time/business-days.js';
import { type Duration, durationOf } from '../../time/duration.js';
import { gridOfLength } from '../../time/grid.js';
import { distanceRange, positionKey, type Span, spanOf } from '../../time/span.js';
import { DAY, fixedLength } from '../../time/units.js';
import { isForward, parseDuration, type Window } from '../../time/window.js';
import { type Context, overLimit } from '../context.js';
import type { EventSet, Placement, SlidingAnchor } from '../model.js';
import type { Written } from '../settings.js';
import { checkOrder, readTime, roughExtent } from './time-range.js';

/** `windows` are those that the step uses, and `place` says what a window of the step itself holds. */
export function resolveSliding(
  spec: SlidingSpec,
  path: SpecPath,
  events: EventSet,
  windows: readonly Written<Window>[],
  place: (span: Span) => Placement,
  context: Context,
): SlidingAnchor {
  const every = context.attempt({ path: [...path, 'every'] }, () => readEvery(String(spec.every ?? '1d')));
  const slide = fixedLength(every ?? durationOf(1, 'd'));
  const from = readTime(spec.from, [...path, 'from'], context);
  const to = readTime(spec.to, [...path, 'to'], context);
  checkOrder({ from, to }, spec, path, context, to?.kind === 'date' ? DAY - 1 : 0);
  for (const { value: window, path: windowPath } of every ? windows : []) {
    context.attempt({ path: windowPath }, () => {
      if (every) checkFit(window, every);
      const length = lengthOf(spanOf(window, 'boundary'));
      const inRange = (from && to) || (length === Infinity && to) ? roughExtent(from, to) + DAY : Infinity;
      const repeats = Math.min(length, inRange) / slide;
      if (repeats === Infinity || repeats <= context.limits.rows_per_event) return;
      const subject = `Sliding \`${window.name}\` every \`${every?.name}\` puts each event in # windows`;
      throw new WindrowError(overLimit('rows_per_event', context.limits, repeats, subject, 'Lengthen `every`'));
    });
  }
  const spans = windows.map(({ value }) => spanOf(value, 'boundary'));
  const [endless] = spans.some(({ end }) => end) ? [] : windows;
  if (endless) {
    context.report({
      code: 'invalid_window',
      message: `Every window end before an entity's last event would have a row for \`${endless.value.name.replace('_', ' ')}\`.`,
      hint: 'Add a feature over a window with a length, such as `30d`, to decide which rows exist.',
      place: { path: endless.path },
    });
  }
  return {
    kind: 'sliding',
    column: spec.column ?? 'window_end',
    grid: gridOfLength(slide, events.zone),
    from,
    to,
    dates: events.time.column.type?.family === 'date' && slide % DAY === 0,
    longest: longestOf(spans).map(place),
  };
}

/** Reports the windows of feature sets that do not fit the step's `every`. */
export function checkFitOf(
  windows: readonly Written<Window>[],
  spec: SlidingSpec,
  path: SpecPath,
  context: Context,
): void {
  const every = context.attempt({ path: [...path, 'every'] }, () => readEvery(String(spec.every ?? '1d')));
  if (every)
    for (const { value, path: at } of new Set(windows)) context.attempt({ path: at }, () => checkFit(value, every));
}

function readEvery(text: string): Duration {
  const every = parseDuration(text);
  if (every.months > 0) {
    fail(
      'invalid_window',
      `\`every\` must be a fixed length, and \`${every.name}\` is not.`,
      'For months, quarters and years, use `panel`.',
    );
  }
  return every;
}

function checkFit(window: Window, every: Duration): void {
  const slide = fixedLength(every);
  const lengths = ['length' in window ? window.length : undefined, window.offset].filter((one) => one !== undefined);
  const misfit = lengths.find((length) => fixedLength(length) % slide !== 0);
  if (misfit) {
    const multiple = Math.ceil(fixedLength(misfit) / slide);
    const example = every.name.replace(/\d+/g, (amount) => String(Number(amount) * multiple));
    const hint = `Use a multiple such as \`${example}\`, or an \`every\` that divides \`${misfit.name}\`.`;
    fail('invalid_window', `\`${misfit.name}\` is not a multiple of \`every\`, which is \`${every.name}\`.`, hint);
  }
  const calendar =
    window.kind === 'toDate' ||
    (isForward(window) && 'length' in window) ||
    lengths.some(({ months, business }) => months > 0 || business);
  if (calendar && DAY % slide !== 0) {
    fail(
      'invalid_window',
      `\`${window.name}\` needs an \`every\` that divides a day, and \`${every.name}\` does not.`,
      'Use `every: 1d`, or a `panel`.',
    );
  }
}

/** At its longest, and whatever its offset and the holidays. */
function lengthOf({ start, end, forward }: Span): number {
  if (!start || !end) return Infinity;
  const shifts = (forward ? end.shifts : start.shifts.slice(0, start.shifts.length - end.shifts.length)).map((shift) =>
    shift.business ? { ...shift, business: { ...shift.business, holidays: NO_HOLIDAYS } } : shift,
  );
  return Math.max(...distanceRange({ ...start, shifts }, false).map(Math.abs));
}

/**
 * Windows that end together nest, so the longest of them at each anchor is their union. A `next` window counts only
 * where there is no other, or the mere presence of a row would tell of the future. An `upcoming` one comes between.
 */
function longestOf(spans: readonly Span[]): Span[] {
  const backward = spans.filter(({ forward }) => !forward);
  const bounded = spans.filter(({ end }) => end);
  const candidates =
    [backward, bounded.filter(({ knownBy }) => knownBy), bounded].find((some) => some.length > 0) ?? [];
  const greatest = Math.max(...candidates.map(lengthOf));
  const endOf = ({ end }: Span): string => (end && backward.length > 0 ? positionKey(end) : '');
  const ends = new Set(candidates.filter((span) => lengthOf(span) === greatest).map(endOf));
  return candidates.filter((span) => ends.has(endOf(span)));
}
