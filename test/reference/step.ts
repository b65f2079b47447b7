import { aggregate, timeWeightedAverage } from './aggregates.js';
import { instantIn, lookedUp } from './lookups.js';
import { type Call, parseCall, satisfies } from './scalars.js';
import { type Case, type Closed, columnName, type Expected, type FeatureSet, type Spec, tableOf } from './spec.js';
import {
  compare,
  groupBy,
  isTime,
  parseTime,
  pick,
  project,
  type Row,
  show,
  type Table,
  timeText,
  type Value,
} from './values.js';
import { type Anchor, edgesOf, type Event, held, parseWindow, type Window } from './windows.js';
import { Zone } from './zone.js';

export interface Column {
  name: string;
  call: Call;
  window: Window;
  closed: Closed;
  conditions: (string | undefined)[];
  fallback: Value;
  /** Set where the feature is a lookup's column at the anchor, and no aggregate. */
  lookup?: string;
}

/** The events of one feature set and the columns computed from them. */
export interface Stream {
  /** Entity columns, then `group_by`. */
  key: string[];
  /** For a parent: the column of the output row that each entity column equals. */
  parentKeys?: Record<string, string>;
  events: Event[];
  eventsOf: (keyed: Row) => Event[];
  columns: Column[];
  /** With `ties: ordered`: the `order` that a row of the input has as an event. */
  orderOf?: (position: number) => Value[];
  /** Whether the source holds all of a forward window that ends at this instant. */
  isComplete: (end: number, closed: Closed) => boolean;
}

/** A spec with its settings passed down and its input read. */
export class Step {
  readonly spec: Spec;
  readonly zone: Zone;
  readonly input: Table;
  readonly holidays: string[];
  readonly main: Stream;
  readonly streams: Stream[];

  constructor(readonly testCase: Case) {
    const { spec } = testCase;
    this.spec = spec;
    this.zone = new Zone(spec.timezone);
    const { holidays = [] } = spec;
    this.holidays = Array.isArray(holidays)
      ? holidays
      : tableOf(testCase, holidays).rows.map(({ day }) => (isTime(day) ? timeText(day) : ''));
    const { types } = tableOf(testCase, spec.source);
    const rows = this.rowsOf(spec);
    this.input = { types, rows: rows.filter((row) => satisfies([spec.where], row, this.zone)) };
    this.main = this.stream({ ...spec, where: undefined }, this.input.rows);
    const sets = (spec.feature_sets ?? []).map((set) => {
      const { entity, time, windows, closed, tiebreak, ties, known_at } = spec;
      return set.source
        ? this.stream({ entity, time, windows, closed, ...set }, this.rowsOf({ time, ...set }))
        : this.stream({ entity, time, windows, closed, tiebreak, ties, known_at, ...set }, this.input.rows);
    });
    this.streams = [this.main, ...sets];
  }

  ungrouped(leading: string[], rows: Row[]): Expected {
    const features = this.streams.flatMap(({ columns }) => columns.map(({ name }) => name));
    return { leading, features, sortedBy: [], rows };
  }

  grouped(anchorColumn: string, rows: Row[]): Expected {
    const entity = this.spec.entity ?? [];
    const lastName = (key: string): string => key.replace(/^.*\./, '');
    const sortedBy = [...entity.map(lastName), anchorColumn];
    const shown = rows.map((row) => ({
      ...row,
      ...Object.fromEntries(entity.map((key) => [lastName(key), row[key]])),
    }));
    return { ...this.ungrouped([...sortedBy, ...(this.spec.group_by ?? [])], shown), sortedBy };
  }

  /** One row of key columns for each entity, or entity and group, in any stream. */
  keyRows(): Row[] {
    const rows = this.streams
      .filter(({ parentKeys }) => !parentKeys)
      .flatMap(({ events, key }) => events.map(({ row }) => project(row, key)));
    return [...groupBy(rows, Object.values).values()].map(([first]) => first);
  }

  /** Without an anchor, every window is empty. */
  windowOf(stream: Stream, column: Column, keyed: Row, anchor: Anchor | undefined): Event[] {
    if (!anchor) return [];
    const ofAnchor = {
      'anchor()': this.zone.wallOf(anchor.instant),
      'anchor(x)': keyed.x ?? null,
      'anchor(u)': keyed.u ?? null,
    };
    const usesAnchor = JSON.stringify([column.call, column.conditions]).includes('anchor(');
    const events = stream
      .eventsOf(keyed)
      .map((event) => (usesAnchor ? { ...event, row: { ...event.row, ...ofAnchor } } : event))
      .filter(({ row }) => satisfies(column.conditions, row, this.zone));
    const order = stream.orderOf?.(anchor.position!);
    return held(events, column.window, { ...anchor, order }, column.closed, this.zone);
  }

  featuresAt(keyed: Row, anchor: Anchor | undefined): Row {
    const features: Row = {};
    const justBefore = this.spec.sliding || this.spec.panel ? 1 : 0;
    const looked = lookedUp(this.testCase, keyed, anchor && anchor.instant - justBefore, this.zone);
    for (const stream of this.streams) {
      const parent = Object.entries(stream.parentKeys ?? {}).map(([own, theirs]) => [
        own,
        { ...keyed, ...looked }[theirs],
      ]);
      const asking = { ...keyed, ...Object.fromEntries(parent) };
      for (const column of stream.columns) {
        if (column.lookup) {
          features[column.name] = looked[column.lookup] ?? null;
          continue;
        }
        features[column.name] = this.valueAt(stream, column, asking, anchor) ?? column.fallback;
        const end = anchor && column.window.kind === 'next' ? edgesOf(column.window, anchor, this.zone)[1] : undefined;
        if (end !== undefined && Number.isFinite(end) && !stream.isComplete(end, column.closed))
          features[column.name] = null;
      }
    }
    return features;
  }

  eventOf(row: Row, set: FeatureSet): Event {
    const time = row[columnName(set.time)];
    const instant = instantIn(row, set.time, this.zone) ?? null;
    return {
      row,
      instant: instant ?? NaN,
      knownAt: set.known_at ? (instantIn(row, set.known_at, this.zone) ?? Infinity) : -Infinity,
      order: [instant, isTime(time) ? time.nanos : 0, ...pick(row, set.tiebreak ?? [])],
    };
  }

  private valueAt(stream: Stream, column: Column, keyed: Row, anchor: Anchor | undefined): Value {
    const { call, window, conditions } = column;
    const events = this.windowOf(stream, column, keyed, anchor);
    if (call.name !== 'time_weighted_avg') return aggregate(call, events, anchor?.instant ?? 0, this.zone);
    if (!anchor) return null;
    const edges = edgesOf(window, anchor, this.zone);
    const past =
      window.kind === 'next'
        ? stream.eventsOf(keyed).filter(({ row }) => satisfies(conditions, row, this.zone))
        : this.windowOf(stream, { ...column, window: { kind: 'all' } }, keyed, anchor);
    const inside = new Set(events);
    const before = past.filter((event) => event.instant <= edges[0] && !inside.has(event));
    return timeWeightedAverage(call, before, events, edges, this.zone);
  }

  /** The rows of a source, each with the columns of the lookups at its own time. */
  private rowsOf({ source = this.spec.source, time }: FeatureSet): Row[] {
    const { testCase, zone } = this;
    return tableOf(testCase, source).rows.map((row) => ({
      ...row,
      ...lookedUp(testCase, row, instantIn(row, time, zone), zone),
    }));
  }

  private stream(set: FeatureSet, rows: Row[]): Stream {
    const entity = set.entity ?? [];
    const key = [...entity, ...(this.spec.group_by ?? [])];
    const ordered = set.ties === 'ordered' && this.spec.as_of === 'each_row' && rows === this.input.rows;
    const all = rows.map((row) => this.eventOf(row, set));
    if (ordered) all.forEach(({ order }, position) => order.push(position));
    const events = all
      .filter(({ row }) => !pick(row, entity).includes(null) && isTime(row[columnName(set.time)]))
      .sort((a, b) => compare(a.order, b.order));
    const groups = groupBy(events, ({ row }) => pick(row, key));
    return {
      key,
      parentKeys: set.keys,
      events,
      eventsOf: (keyed) => groups.get(show(pick(keyed, key))) ?? [],
      columns: this.columns(set),
      orderOf: ordered ? (position) => all[position]!.order : undefined,
      isComplete: this.completeness(set),
    };
  }

  private completeness(set: FeatureSet): Stream['isComplete'] {
    const until = set.complete_until ?? this.spec.complete_until;
    if (until === undefined) return () => true;
    if (until !== 'last_event') {
      const { instant } = this.zone.momentOf(parseTime(until));
      return (end, closed) => end < instant || (end === instant && (closed === 'left' || closed === 'none'));
    }
    const instants = tableOf(this.testCase, set.source ?? this.spec.source).rows.map(
      (row) => this.eventOf(row, set).instant,
    );
    const last = Math.max(...instants.filter(Number.isFinite));
    return (end) => end <= last;
  }

  private columns(set: FeatureSet): Column[] {
    const { panel, sliding } = this.spec;
    return Object.entries(set.features ?? {}).flatMap(([name, feature]) => {
      const inherited = panel && !name.includes('{window}') ? ['period'] : (set.windows ?? ['all']);
      return (feature.windows ?? inherited).slice(0, name.includes('{window}') ? undefined : 1).map((window) => ({
        name: name.replace('{window}', window.replaceAll(' ', '_')),
        call: parseCall(feature.expr),
        window: parseWindow(window, this.holidays),
        closed: panel || sliding ? 'left' : (feature.closed ?? set.closed ?? 'left'),
        conditions: [set.where, feature.where],
        fallback: feature.default ?? null,
        lookup: /^\w+\.\w+$/.exec(feature.expr)?.[0],
      }));
    });
  }
}
