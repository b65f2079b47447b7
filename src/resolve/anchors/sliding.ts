import type { SpecPath } from '../../diagnostics/problem.js';
import { fail, WindrowError } from '../../diagnostics/windrow-error.js';
import type { SlidingSpec } from '../../spec/schema.js';
import { type Duration, durationOf } from '../../time/duration.js';
import { gridOfLength } from '../../time/grid.js';
import { distanceRange, positionKey, type Span, spanOf } from '../../time/span.js';
import { DAY, fixedLength } from '../../time/units.js';
import { parseDuration, type Window } from '../../time/window.js';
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
  return {
    kind: 'sliding',
    column: spec.column ?? 'window_end',
    grid: gridOfLength(slide, events.zone),
    from,
    to,
    dates: events.time.column.type?.family === 'date' && slide % DAY === 0,
    longest: longestOf(windows.map(({ value }) => spanOf(value, 'boundary'))).map(place),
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
  const lengths = [
    window.kind === 'length' || window.kind === 'next' ? window.length : undefined,
    window.offset,
  ].filter((one) => one !== undefined);
  const misfit = lengths.find((length) => fixedLength(length) % slide !== 0);
  if (misfit) {
    const multiple = Math.ceil(fixedLength(misfit) / slide);
    const example = every.name.replace(/\d+/g, (amount) => String(Number(amount) * multiple));
    const hint = `Use a multiple such as \`${example}\`, or an \`every\` that divides \`${misfit.name}\`.`;
    fail('invalid_window', `\`${misfit.name}\` is not a multiple of \`every\`, which is \`${every.name}\`.`, hint);
  }
  const calendar = window.kind === 'toDate' || window.kind === 'next' || lengths.some(({ months }) => months > 0);
  if (calendar && DAY % slide !== 0) {
    fail(
      'invalid_window',
      `\`${window.name}\` needs an \`every\` that divides a day, and \`${every.name}\` does not.`,
      'Use `every: 1d`, or a `panel`.',
    );
  }
}

/** At its longest, and whatever its offset. */
function lengthOf({ start, end, knownBy }: Span): number {
  if (!start || !end) return Infinity;
  if (!knownBy) return distanceRange(end, false)[1];
  return -distanceRange({ ...start, shifts: start.shifts.slice(0, start.shifts.length - end.shifts.length) }, false)[0];
}

/**
 * Windows that end together nest, so the longest of them at each anchor is their union. A `next` window counts only
 * where there is no other, or the mere presence of a row would tell of the future.
 */
function longestOf(spans: readonly Span[]): Span[] {
  const backward = spans.filter(({ knownBy }) => knownBy);
  const candidates = backward.length > 0 ? backward : spans;
  const greatest = Math.max(...candidates.map(lengthOf));
  const endOf = ({ end }: Span): string => (end && backward.length > 0 ? positionKey(end) : '');
  const ends = new Set(candidates.filter((span) => lengthOf(span) === greatest).map(endOf));
  return candidates.filter((span) => ends.has(endOf(span)));
}
