import { addCalendar, DAY, parseLength, scale } from './calendar.js';
import { scalar } from './scalars.js';
import type { Frame } from './spec.js';
import { compare, type Row, Time, type Value } from './values.js';
import type { Zone } from './zone.js';

interface SortKey {
  expression: string;
  direction: number;
  nullsFirst: boolean;
}

function parseSortKey(text: string): SortKey {
  const [, expression = '', direction, nulls] = /^(.*?)(?: (asc|desc))?(?: nulls (first|last))?$/.exec(text) ?? [];
  const descending = direction === 'desc';
  return { expression, direction: descending ? -1 : 1, nullsFirst: nulls ? nulls === 'first' : !descending };
}

function compareBy({ direction, nullsFirst }: SortKey, a: Value, b: Value): number {
  return compare(a, b) * (a === null || b === null ? (nullsFirst ? 1 : -1) : direction);
}

function moved(value: Value, offset: string | number, direction: number, zone: Zone): Value {
  if (!(value instanceof Time)) return value === null ? null : Number(value) + Number(offset) * direction;
  if (!Number.isFinite(value.micros)) return value;
  if (typeof offset === 'number') return new Time(value.type, value.micros + offset * direction * DAY);
  const length = scale(parseLength(offset), offset.startsWith('-') ? -direction : direction);
  if (value.type === 'TIMESTAMPTZ') return new Time(value.type, zone.shift(zone.atInstant(value.micros), length));
  return new Time(value.type, addCalendar(value.micros, length) + length.elapsed, value.nanos);
}

/** One partition in the frame's order. Tied rows stay in input order. */
export class Partition {
  readonly rows: Row[];
  private readonly keys: SortKey[];

  constructor(
    rows: Row[],
    private readonly frame: Frame,
    private readonly zone: Zone,
  ) {
    this.keys = (frame.order_by ?? []).map(parseSortKey);
    this.rows = rows.toSorted((a, b) => this.order(a, b));
  }

  /** A TIMESTAMPTZ column goes by its instants. */
  private valueOf({ expression }: SortKey, row: Row): Value {
    const stored = row[expression];
    return stored instanceof Time && stored.type === 'TIMESTAMPTZ' ? stored : scalar(expression, row, this.zone);
  }

  /** Zero for peers. `offset` first moves `current` along the order. */
  order(row: Row, current: Row, offset?: string | number): number {
    const orders = this.keys.map((key) => {
      const value = this.valueOf(key, current);
      const edge = offset === undefined ? value : moved(value, offset, key.direction, this.zone);
      return compareBy(key, this.valueOf(key, row), edge);
    });
    return orders.find((order) => order !== 0) ?? 0;
  }

  frameOf(current: Row): Row[] {
    const { type = 'rows', start, end } = this.frame;
    const byRows = type === 'rows' && (start !== undefined || end !== undefined);
    const position = this.rows.indexOf(current);
    const sideOf = (bound: string | number, row: Row, index: number): number => {
      if (bound === 'unbounded_preceding') return 1;
      if (bound === 'unbounded_following') return -1;
      const offset = bound === 'current_row' || bound === 0 ? undefined : bound;
      return byRows ? index - position - Number(offset ?? 0) : this.order(row, current, offset);
    };
    return this.rows.filter(
      (row, index) =>
        sideOf(start ?? 'unbounded_preceding', row, index) >= 0 && sideOf(end ?? 'current_row', row, index) <= 0,
    );
  }
}
