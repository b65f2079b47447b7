import { DAY, floorTo, HOUR, type Length, nominal, parseLength, PERIOD_LENGTHS } from './calendar.js';
import { columnName, type Expected, type Sliding } from './spec.js';
import type { Step } from './step.js';
import { parseTime, range, type Row, Time } from './values.js';
import { type Anchor, type Event, held, isForward, parseWindow, type Window } from './windows.js';
import type { Zone } from './zone.js';

export type Boundary = Anchor & { lastInside: number };

/** The boundaries between two instants, and one or two more on each side. */
export function boundariesAround(every: string, from: number, to: number, zone: Zone): Boundary[] {
  const slide = nominal(parseLength(every));
  const multiples = (low: number, high: number): number[] =>
    range(Math.ceil((high - low) / slide) + 4).map((index) => floorTo(low, slide) + (index - 1) * slide);
  if (HOUR % slide !== 0) {
    return multiples(zone.wallOf(from), zone.wallOf(to)).map((wall) => ({
      ...zone.atWall(wall),
      lastInside: wall - 1,
    }));
  }
  const origin = zone.instantOf(0);
  return multiples(from - origin, to - origin).map((elapsed) => ({
    ...zone.atInstant(origin + elapsed),
    lastInside: zone.wallOf(origin + elapsed - 1),
  }));
}

/** At least as far as a bounded window reaches from its anchor. */
function reach(window: Window): number {
  const longest = (length: Length): number =>
    nominal(length) + (length.businessDays ? 3 * (length.holidays?.length ?? 0) * DAY : 0);
  if (window.kind === 'back') return longest(window.length) + longest(window.offset) + HOUR;
  if ('length' in window) return longest(window.length) + HOUR;
  return window.kind === 'toDate' ? nominal(parseLength(PERIOD_LENGTHS[window.unit])) + DAY : 0;
}

/** The windows that decide which rows exist. */
function decidingWindows(step: Step): Window[] {
  const { features, windows = ['all'] } = step.spec;
  const used = features
    ? step.main.columns.map(({ window }) => window)
    : windows.map((window) => parseWindow(window, step.holidays));
  if (features && used.some(({ kind }) => kind === 'all' || kind === 'last')) return [{ kind: 'all' }];
  const backward = used.filter((window) => !isForward(window));
  const upcoming = used.filter(({ kind }) => kind === 'upcoming');
  if (backward.length === 0) return upcoming.length > 0 ? upcoming : used.filter(({ kind }) => kind === 'next');
  // Which of two calendar windows is the longer can change, so all that end with the longest count.
  const longest = backward.filter((window) => lengthOf(window) === Math.max(...backward.map(lengthOf)));
  return backward.filter((window) => longest.some((one) => offsetOf(one) === offsetOf(window)));
}

function lengthOf(window: Window): number {
  if (window.kind === 'back') return nominal(window.length);
  if (window.kind !== 'toDate') return Infinity;
  return { day: 1, week: 7, month: 31, quarter: 92, year: 366 }[window.unit] * DAY;
}

function offsetOf(window: Window): number {
  return window.kind === 'back' ? nominal(window.offset) + (window.offset.businessDays ?? 0) : 0;
}

function boundariesOf(step: Step, { every, from, to }: Sliding, windows: Window[]): Boundary[] {
  const instants = step.main.events.map(({ instant }) => instant);
  if (instants.length === 0) return [];
  const [first, last] = [Math.min(...instants), Math.max(...instants)];
  const margin = Math.max(...windows.map(reach));
  const limit = to === undefined ? undefined : parseTime(to);
  const latest = limit ? limit.micros + (limit.type === 'DATE' ? DAY - 1 : 0) : Infinity;
  const earliest = from === undefined ? -Infinity : parseTime(from).micros;

  const all = boundariesAround(every, first - margin, limit ? latest + DAY : last + margin, step.zone);
  const stops = !limit && windows.some(({ kind }) => kind === 'all' || kind === 'last');
  const boundaries = stops ? all.slice(0, all.findIndex(({ instant }) => instant > last) + 1) : all;
  return boundaries.filter(({ lastInside }) => lastInside >= earliest && lastInside <= latest);
}

function endsOnDates({ spec, input, testCase }: Step, every: string): boolean {
  const typeIsKnown = testCase.typed || typeof spec.time === 'object';
  return typeIsKnown && input.types[columnName(spec.time)] === 'DATE' && parseLength(every).elapsed === 0;
}

export function evaluateSliding(step: Step, sliding: Sliding): Expected {
  const windows = decidingWindows(step);
  const onDates = endsOnDates(step, sliding.every);
  const keyRows = step.keyRows();
  const rows = boundariesOf(step, sliding, windows).flatMap((boundary) => {
    const window_end = onDates ? new Time('DATE', boundary.wall - DAY) : new Time('TIMESTAMP', boundary.lastInside);
    return keyRows.flatMap((keyed): Row[] => {
      const inside = (window: Window): Event[] => held(step.main.eventsOf(keyed), window, boundary, 'left', step.zone);
      if (!step.spec.features) return windows.flatMap(inside).map(({ row }) => ({ ...row, window_end }));
      const exists = windows.some((window) => inside(window).length > 0);
      return exists ? [{ ...keyed, window_end, ...step.featuresAt(keyed, boundary) }] : [];
    });
  });
  return step.spec.features
    ? step.grouped('window_end', rows)
    : step.ungrouped([...Object.keys(step.input.types), 'window_end'], rows);
}
