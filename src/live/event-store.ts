import { remembered } from '../time/remembered.js';
import { distanceRange, type Edge } from '../time/span.js';
import { UTC } from '../time/zone.js';
import type { SetLayout, WindowLayout } from './layout.js';
import { eventsIn, type Merging, type Runs, Timeline } from './timeline.js';
import { addIntegers, compare, type Integer, keyOf, type Value } from './values.js';

/** Where a row that DuckDB has evaluated holds an event's keys and cells. */
export interface Places {
  readonly keys: readonly number[];
  readonly cells: readonly number[];
  /** Which of the cells is the event's id, if one is. */
  readonly idCell?: number;
}

/** The first microsecond on an edge's later side, for one anchor. For an edge at its row, the row's own time. */
export type EdgeTimes = (edge: Edge) => Integer;

/** Under `each_row`, the row that is asked about, as DuckDB has evaluated it. */
export interface OwnRow {
  readonly values: readonly Value[];
  /** The number under which it is held already. Without one it is a guest: an event for this answer alone. */
  readonly heldAs?: number;
}

/** The events of one set, by entity. */
export class EventStore {
  private readonly timelines = new Map<Value, Timeline>();
  private readonly empty: Timeline;
  private readonly lastKnown?: Merging<Integer>;
  private readonly leastDistance = remembered((edge: Edge) => distanceRange(edge, this.layout.set.zone !== UTC)[0]);
  size = 0;

  constructor(
    readonly layout: SetLayout,
    readonly places: Places,
  ) {
    this.empty = new Timeline(places.cells.length);
    const { known } = layout;
    if (known === undefined) return;
    this.lastKnown = {
      of: (events, event) => (events.cell(event, known) as Integer | null) ?? Infinity,
      merge: (a, b) => (a > b ? a : b),
    };
  }

  get entities(): number {
    return this.timelines.size;
  }

  /** Undefined where an entity column is NULL. In a `group_by` column, NULL is a value like any other. */
  keyIn(row: readonly Value[], places = this.places.keys): Value | undefined {
    const { length } = this.layout.set.entity;
    for (let at = 0; at < length; at++) if (row[places[at] ?? 0] === null) return undefined;
    return keyOf(places.length === 1 ? (row[places[0] ?? 0] ?? null) : places.map((place) => row[place] ?? null));
  }

  timeIn(row: readonly Value[]): Integer | null {
    return row[this.places.cells[0] ?? 0] as Integer | null;
  }

  /** Holds a row's event, if it has a key and a time. */
  add(row: readonly Value[]): boolean {
    const [key, time] = [this.keyIn(row), this.timeIn(row)];
    if (key === undefined || time === null) return false;
    let events = this.timelines.get(key);
    if (!events) this.timelines.set(key, (events = new Timeline(this.places.cells.length)));
    events.insert(events.firstFrom(addIntegers(time, 1)), this.cellsIn(row));
    this.size++;
    return true;
  }

  /** Undoes the latest `add` that has not been undone. */
  remove(row: readonly Value[]): void {
    const [key, time] = [this.keyIn(row), this.timeIn(row)];
    const events = key === undefined ? undefined : this.timelines.get(key);
    if (!events || time === null) return;
    events.remove(events.firstFrom(addIntegers(time, 1)) - 1);
    if (events.size === 0) this.timelines.delete(key ?? null);
    this.size--;
  }

  /** Hands `read` an entity's events, and which of them each window holds. */
  look<T>(
    key: Value | undefined,
    edges: EdgeTimes | undefined,
    asked: OwnRow | undefined,
    read: (events: Timeline, windows: ReadonlyMap<WindowLayout, Runs>) => T,
  ): T {
    const events = (key === undefined ? undefined : this.timelines.get(key)) ?? this.empty;
    const copies = asked?.heldAs === undefined ? [] : this.copiesOf(events, asked.values);
    // A row that comes again at another time, or for another entity, takes the place of its first copy.
    const isHeld = asked && copies.some((copy) => events.time(copy) === this.timeIn(asked.values));
    const [own, replaced]: [OwnRow | undefined, number[]] = isHeld
      ? [asked, []]
      : [asked && { values: asked.values }, copies];
    const guest = own?.heldAs === undefined ? own?.values : undefined;
    const hasGuest =
      guest !== undefined && key !== undefined && this.timeIn(guest) !== null && [this.keyIn(guest)].includes(key);
    const select = (): T =>
      read(
        events,
        new Map(
          this.layout.windows.map((one) => [
            one,
            edges ? this.select(events, one, edges, hasGuest, own, replaced) : [],
          ]),
        ),
      );
    return hasGuest ? events.withGuest(this.cellsIn(guest), select) : select();
  }

  /** The events that have a row's id: those at its own time if there are any, and otherwise all. */
  private copiesOf(events: Timeline, row: readonly Value[]): number[] {
    const { idCell = 0, cells } = this.places;
    const [id, time] = [row[cells[idCell] ?? 0], this.timeIn(row)];
    const among = (from: number, to: number): number[] => {
      const copies = [];
      for (let event = from; event < to; event++) if (events.cell(event, idCell) === id) copies.push(event);
      return copies;
    };
    const tied = time === null ? [] : among(events.firstFrom(time), events.firstFrom(addIntegers(time, 1)));
    return tied.length > 0 ? tied : among(0, events.size);
  }

  private select(
    events: Timeline,
    window: WindowLayout,
    edges: EdgeTimes,
    hasGuest: boolean,
    own: OwnRow | undefined,
    replaced: readonly number[],
  ): Runs {
    const { start, end, knownBy, latest } = window.span;
    const [from, to] = [start ? edges(start) : -Infinity, end ? addIntegers(edges(end), end.atRow ? 1 : 0) : Infinity];
    const guest = events.size;
    const within: [number, number][] = [[events.firstFrom(from), events.firstFrom(to)]];
    if (hasGuest && events.time(guest) >= from && events.time(guest) < to) {
      // The guest takes its place in order of time, after the events that it is tied with.
      const [[first, last] = [0, 0]] = within;
      const place = events.firstFrom(addIntegers(events.time(guest), 1));
      within.splice(0, 1, [first, place], [guest, guest + 1], [place, last]);
    }
    const beside = own ? this.besideRow(events, within, window, own) : within;
    const known = replaced
      .reduce(without, beside)
      .flatMap(([first, last]) => this.known(events, first, last, knownBy && edges(knownBy)));
    return latest === undefined ? known : latestOf(events, known, latest, window.among, window.tiebreak);
  }

  /** Of the events at the row's own time, keeps those on the window's side of the row. */
  private besideRow(
    events: Timeline,
    runs: Runs,
    { span, tiebreak = 0 }: WindowLayout,
    { values, heldAs }: OwnRow,
  ): Runs {
    const edge = [span.start, span.end].find((one) => one?.atRow);
    if (!edge) return runs;
    const asked = values[this.places.cells[tiebreak] ?? 0] as readonly Value[];
    const place = heldAs === undefined ? asked : asked.with(-1, heldAs);
    const isInside = (event: number): boolean =>
      compare(events.cell(event, tiebreak), place) < Number(edge.afterInstant) === (edge === span.end);
    const time = this.timeIn(values) ?? 0;
    const tied = [events.firstFrom(time), events.firstFrom(addIntegers(time, 1))];
    return runs.flatMap(([from, to]): Runs => {
      // A guest is numbered after all the others.
      const [first = from, end = to] = from < events.size ? tied.map((at) => Math.min(Math.max(from, at), to)) : [];
      const kept = eventsIn([[first, end]]).filter(isInside);
      return [[from, first], ...kept.map((event) => [event, event + 1] as const), [end, to]];
    });
  }

  /** The stretches that were known before some time. Late events are few, so halving finds them quickly. */
  private known(events: Timeline, from: number, to: number, before: Integer | undefined): Runs {
    if (from >= to) return [];
    if (!this.lastKnown || before === undefined) return [[from, to]];
    if ((events.merged(this.lastKnown, [[from, to]]) ?? Infinity) < before) return [[from, to]];
    const middle = (from + to) >>> 1;
    return middle === from
      ? []
      : [...this.known(events, from, middle, before), ...this.known(events, middle, to, before)];
  }

  /** No anchor from `earliest` on needs an event before this time, whatever the other events are. */
  neededFrom(earliest: number): number {
    return Math.min(
      ...this.layout.windows.map(({ span }) => (span.start ? this.soonest(span.start, earliest) : -Infinity)),
    );
  }

  /** Likewise, but for the few latest events of each entity, which a window with no start may still read. */
  mostlyNeededFrom(earliest: number): number {
    const from = ({ span, carries }: WindowLayout): number => {
      const edge = span.start ?? (span.latest === undefined && carries === undefined ? undefined : span.end);
      return edge ? this.soonest(edge, earliest) : -Infinity;
    };
    return Math.min(...this.layout.windows.map(from));
  }

  /** One cell of every event before some time. */
  *cellsBefore(time: number, cell: number): Generator<Value> {
    for (const events of this.timelines.values())
      for (let event = events.firstFrom(time) - 1; event >= 0; event--) yield events.cell(event, cell);
  }

  /** Drops the events that no anchor from `earliest` on can need, and the entities that have no others. */
  evict(earliest: number): void {
    if (earliest === -Infinity) return;
    for (const [key, events] of this.timelines) {
      let needless = events.size;
      for (const window of this.layout.windows)
        needless = Math.min(needless, this.firstNeeded(events, window, earliest));
      // Dropping moves every later event, so it waits until that is worth it.
      if (needless === 0 || needless < events.size / 16) continue;
      this.size -= needless;
      if (needless === events.size) this.timelines.delete(key);
      else events.dropFirst(needless);
    }
  }

  private firstNeeded(events: Timeline, { span, among, carries }: WindowLayout, earliest: number): number {
    const { start, end, knownBy } = span;
    if (start) return events.firstFrom(this.soonest(start, earliest));
    const read = carries === undefined ? span.latest : 1;
    if (read === undefined || !end) return 0;
    // One of them may be the first copy of a row that comes again.
    const count = this.places.idCell === undefined ? read : read + 1;
    const settled = events.firstFrom(this.soonest(end, earliest));
    const known = this.known(events, 0, settled, knownBy && this.soonest(knownBy, earliest));
    const kept = latestOf(events, known, count, carries ?? among, undefined);
    // With too few of them, an older event that becomes known later may still count.
    const isSettled = !this.lastKnown || kept.length >= count;
    const first = isSettled ? (kept[0]?.[0] ?? settled) : 0;
    return first < events.size ? events.firstFrom(events.time(first)) : first;
  }

  private soonest(edge: Edge, anchor: number): number {
    return anchor + this.leastDistance(edge);
  }

  private cellsIn(row: readonly Value[]): Value[] {
    return this.places.cells.map((place) => row[place] ?? null);
  }
}

function without(runs: Runs, event: number): Runs {
  return runs.flatMap(([from, to]): Runs =>
    event < from || event >= to
      ? [[from, to]]
      : [
          [from, event],
          [event + 1, to],
        ],
  );
}

/** The last few events that have the cell `among`. Those that are tied with the earliest of them stay in. */
function latestOf(
  events: Timeline,
  runs: Runs,
  count: number,
  among: number | undefined,
  tiebreak: number | undefined,
): Runs {
  const found: number[] = [];
  search: for (const [from, to] of runs.toReversed()) {
    for (let event = to - 1; event >= from; event--) {
      if (found.length >= count && events.time(event) !== events.time(found.at(-1) ?? 0)) break search;
      if (among === undefined || events.cell(event, among) !== null) found.push(event);
    }
  }
  const order = (a: number, b: number): number =>
    compare(events.time(a), events.time(b)) ||
    (tiebreak === undefined ? 0 : compare(events.cell(a, tiebreak), events.cell(b, tiebreak)));
  const least = found.reverse().sort(order).at(-count);
  return found.filter((event) => least === undefined || order(event, least) >= 0).map((event) => [event, event + 1]);
}
