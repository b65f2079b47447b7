import { type Length, NO_LENGTH, parseLength, periodStart, scale } from './calendar.js';
import type { Closed, PeriodUnit } from './spec.js';
import { compare, type Row, type Value } from './values.js';
import type { Moment, Zone } from './zone.js';

export type Window =
  | { kind: 'back'; length: Length; offset: Length }
  | { kind: 'next' | 'upcoming'; length: Length }
  | { kind: 'nextEvents'; count: number }
  | { kind: 'toDate'; unit: PeriodUnit }
  | { kind: 'last'; count: number }
  | { kind: 'all' }
  | { kind: 'period' };

export interface Anchor extends Moment {
  /** On a grid: the wall-clock reading of the last moment before the boundary. */
  lastInside?: number;
  /** In a panel: the instant at which the period starts. */
  periodStart?: number;
  /** Under `each_row`: the row's place in the input. */
  position?: number;
  /** With `ties: ordered`: the row's own `order` as an event. */
  order?: Value[];
}

export interface Event {
  row: Row;
  instant: number;
  knownAt: number;
  /** Time, then tiebreak, and with `ties: ordered` the place in the input. */
  order: Value[];
}

const TO_DATE: Record<string, PeriodUnit> = { wtd: 'week', mtd: 'month', qtd: 'quarter', ytd: 'year' };

export function parseWindow(text: string, holidays?: string[]): Window {
  const unit = TO_DATE[text];
  if (unit) return { kind: 'toDate', unit };
  if (text === 'all' || text === 'period') return { kind: text };
  if (text.startsWith('last ')) return { kind: 'last', count: Number(text.slice(5)) };
  if (/^next (all|\d+)$/.test(text)) return { kind: 'nextEvents', count: Number(text.slice(5)) || Infinity };
  if (text.startsWith('next ')) return { kind: 'next', length: parseLength(text, holidays) };
  if (text.startsWith('upcoming ')) return { kind: 'upcoming', length: parseLength(text, holidays) };
  const [length = '', offset] = text.split(' offset ');
  return {
    kind: 'back',
    length: parseLength(length, holidays),
    offset: offset ? parseLength(offset, holidays) : NO_LENGTH,
  };
}

export function isForward({ kind }: Window): boolean {
  return ['next', 'nextEvents', 'upcoming'].includes(kind);
}

export function edgesOf(window: Window, anchor: Anchor, zone: Zone): [start: number, end: number] {
  switch (window.kind) {
    case 'back': {
      const offset = scale(window.offset, -1);
      return [zone.shift(anchor, scale(window.length, -1), offset), zone.shift(anchor, offset)];
    }
    case 'nextEvents':
      return [anchor.instant, Infinity];
    case 'next':
    case 'upcoming':
      return [anchor.instant, zone.shift(anchor, window.length)];
    case 'toDate':
      return [zone.boundaryAt(periodStart(anchor.lastInside ?? anchor.wall, window.unit)), anchor.instant];
    case 'period':
      return [anchor.periodStart ?? anchor.instant, anchor.instant];
    default:
      return [-Infinity, anchor.instant];
  }
}

/** The events, of one entity, that the window holds. */
export function held(events: Event[], window: Window, anchor: Anchor, closed: Closed, zone: Zone): Event[] {
  const [start, end] = edgesOf(window, anchor, zone);
  const withEnd = closed === 'right' || closed === 'both';
  const beforeEnd = (instant: number, edge: number): boolean => instant < edge || (withEnd && instant === edge);
  const isPast = ({ instant, order }: Event): boolean =>
    anchor.order ? beforeEnd(compare(order, anchor.order), 0) : beforeEnd(instant, anchor.instant);
  if (isForward(window)) {
    const ahead = events.filter((event) => !isPast(event) && beforeEnd(event.instant, end));
    if (window.kind === 'upcoming') return ahead.filter(({ knownAt }) => beforeEnd(knownAt, anchor.instant));
    const lastKept =
      window.kind === 'nextEvents' ? ahead.toSorted((a, b) => compare(a.order, b.order))[window.count - 1] : undefined;
    return lastKept ? ahead.filter((event) => compare(event.order, lastKept.order) <= 0) : ahead;
  }

  const withStart = closed === 'left' || closed === 'both' || window.kind === 'toDate';
  const hasOffset = window.kind === 'back' && window.offset !== NO_LENGTH;
  const inside = events.filter(
    (event) =>
      (event.instant > start || (withStart && event.instant === start)) &&
      (hasOffset ? beforeEnd(event.instant, end) : isPast(event)) &&
      beforeEnd(event.knownAt, anchor.instant),
  );
  if (window.kind !== 'last') return inside;
  const oldestKept = inside.toSorted((a, b) => compare(b.order, a.order))[window.count - 1];
  return oldestKept ? inside.filter((event) => compare(event.order, oldestKept.order) >= 0) : inside;
}
