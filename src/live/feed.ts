import { printable } from '../diagnostics/excerpt.js';
import { fail } from '../diagnostics/windrow-error.js';
import { parseType } from '../engines/duckdb/column-type.js';
import { call, column, expr, intrinsic } from '../expression/build.js';
import type { Expr } from '../expression/tree.js';
import { findAll } from '../expression/walk.js';
import type { Input, Model, Step } from '../resolve/model.js';
import type { Column } from '../spec/source-request.js';
import { quoteName } from '../sql/dialects/duckdb/quoting.js';
import { DAY } from '../time/units.js';
import { type CheckedRow, rowChecker } from './check-rows.js';
import { type Batch, batchQuery, type Database, digestOf, type Evaluate, over, ROW } from './database.js';
import { EventStore } from './event-store.js';
import { Ids } from './ids.js';
import type { Journal, JournalPlace } from './journal.js';
import { type SetLayout, Trees } from './layout.js';
import { asGiven, ID, selectFrom, selectFromAll } from './queries.js';
import { jsonWriter, type Value } from './values.js';

export function batchOf(rows: readonly CheckedRow[], width: number, firstRow: number): Batch {
  const columns = Array.from({ length: width }, (_, at) => rows.map((row) => row[at] ?? null));
  return [...columns, rows.map((_, at) => firstRow + at)];
}

/** Rows that arrive together. Each has its number, and what DuckDB made of it unless `where` dropped it. */
export interface Arrival {
  readonly rows: readonly CheckedRow[];
  readonly firstRow: number;
  readonly batch: Batch;
  readonly evaluated: readonly (readonly Value[] | undefined)[];
}

export function withRow(columns: readonly Column[]): Column[] {
  return [...columns, { name: ROW, type: 'BIGINT' }];
}

export interface FeedSetup {
  readonly database: Database;
  readonly model: Model;
  readonly step: Step;
  readonly input: Input;
  readonly columns: readonly Column[];
  readonly zone: string;
  /** Each set, with its keys in the types in which they are matched. */
  readonly sets: readonly { readonly layout: SetLayout; readonly keys: readonly Expr[] }[];
  /** Columns that a row may not leave out, though they may be NULL. */
  readonly required: readonly string[];
  readonly id?: string;
  /** Under `each_row`, its events are the rows that are asked about. */
  readonly isAsked: boolean;
}

/** Events may be this far ahead of the clock and still count as the newest. One from the year 9999 does not. */
const CLOCK_SKEW = DAY;

/** One source of events, with what is held of it. DuckDB turns a row into its number, its id, and each set's event. */
export class Feed {
  readonly columns: readonly Column[];
  readonly trees = new Trees([column(ROW), column(ID)]);
  /** The type of each tree. */
  types: readonly string[] = [];
  stores: readonly EventStore[];
  readonly ids = new Ids();
  journal?: Journal;
  /** The time of the newest event. */
  newest = -Infinity;
  private newestRow?: readonly Value[];
  private readonly checkRows: ReturnType<typeof rowChecker>;
  private readonly idAt: number;
  /** The ids of events before this time may have been forgotten. */
  private idsFrom = -Infinity;
  private sql = '';
  private timesSql = '';
  private evaluateBatch?: Evaluate;
  private evaluateTimes?: Evaluate;
  /** Where events are made with lookups: a table of the rows, from which they are made again when a lookup changes. */
  private kept?: { readonly table: string; readonly insert: Evaluate };
  private readsLookups = false;

  private constructor(private readonly setup: FeedSetup) {
    const place = (tree: Expr): number => this.trees.placeOf(tree);
    this.columns = setup.columns;
    this.stores = setup.sets.map(({ layout, keys }) => {
      // A row that is asked about looks for its first copy. And a window with no start keeps old events, with their ids.
      const keepsId = setup.id !== undefined && (setup.isAsked || layout.windows.some(({ span }) => !span.start));
      const idCell = keepsId ? layout.cells.placeOf(column(ID)) : undefined;
      return new EventStore(layout, { keys: keys.map(place), cells: layout.cells.all.map(place), idCell });
    });
    this.checkRows = rowChecker(setup.columns, setup.zone);
    this.idAt = setup.columns.findIndex(({ name }) => name === setup.id);
  }

  static async open(setup: FeedSetup): Promise<Feed> {
    const { database, model, step, input, columns, sets } = setup;
    const feed = new Feed(setup);
    ({ sql: feed.sql, readsLookups: feed.readsLookups } = await database.print(
      selectFrom(model, step, input, feed.trees.all),
    ));
    const times = sets.map(({ layout }) => layout.set.time.moment.utc);
    const latest = times.length > 0 ? intrinsic('epochMicros', call('greatest', ...times)) : expr`NULL::BIGINT`;
    feed.timesSql = (await database.print(selectFromAll(model, step, input, [column(ROW), latest, column(ID)]))).sql;
    feed.evaluateBatch = await database.prepare(feed.query(batchQuery(withRow(columns))));
    // A prepared statement would call JSON text.
    const nulls = withRow(columns).map(({ name, type }) => `CAST(NULL AS ${type}) AS ${quoteName(name)}`);
    feed.types = (await database.session.describe(feed.query(`SELECT ${nulls.join(', ')}`))).map(({ type }) => type);
    return feed;
  }

  get zone(): string {
    return this.setup.zone;
  }

  get id(): string | undefined {
    return this.setup.id;
  }

  readonly check = (rows: unknown, areAdded = true): CheckedRow[] => {
    const checked = this.checkRows(rows, this.setup.required);
    const without = areAdded && this.idAt >= 0 ? checked.findIndex((row) => this.idOf(row) === undefined) : -1;
    return without < 0 ? checked : fail('missing_key', `rows[${without}] has no id in the column \`${this.id}\`.`);
  };

  idOf(row: CheckedRow): string | undefined {
    const id = row[this.idAt] as string | number | null | undefined;
    return id?.toString();
  }

  async evaluate(batch: Batch): Promise<Value[][]> {
    return (await this.evaluateBatch?.(batch)) ?? [];
  }

  /** The time of a row's latest event. */
  timeOf(row: readonly Value[] | undefined): number | undefined {
    let latest: number | undefined;
    for (const store of row ? this.stores : []) {
      const time = store.timeIn(row ?? []);
      if (time !== null) latest = Math.max(latest ?? -Infinity, Number(time));
    }
    return latest;
  }

  /** The first set's time says how new an event is. Another's may be a due date, which lies ahead. */
  noteTime(row: readonly Value[] | undefined, clock: number): void {
    const time = Number((row && this.stores[0]?.timeIn(row)) ?? NaN);
    if (time > this.newest && time <= clock + CLOCK_SKEW) [this.newest, this.newestRow] = [time, row];
  }

  /** The newest event's id and keys, by which it can be found. */
  newestNames(): string[] {
    const [row = [], store] = [this.newestRow, this.stores[0]];
    const keys = (store?.layout.set.entity ?? []).map(({ name }, at) => {
      const place = store?.places.keys[at] ?? 0;
      return [name, jsonWriter(parseType(this.types[place] ?? ''))(row[place] ?? null)] as const;
    });
    return [...(this.id === undefined ? [] : [[this.id, row[1]] as const]), ...keys].map(
      ([name, value]) =>
        `${name} = ${printable((typeof value === 'string' ? value : JSON.stringify(value)).slice(0, 60))}`,
    );
  }

  /** Looks in the journal for the ids of those rows that are too old for memory to know. */
  async storedIds({ rows, batch, firstRow, evaluated }: Arrival): Promise<Set<string>> {
    const { journal, id } = this;
    const { database, columns } = this.setup;
    if (!journal || id === undefined) return new Set();
    const times = evaluated.map((row) => this.timeOf(row));
    if (evaluated.includes(undefined)) {
      this.evaluateTimes ??= await database.prepare(this.query(batchQuery(withRow(columns)), this.timesSql));
      for (const [row, time] of await this.evaluateTimes(batch).catch(() => []))
        times[(row as number) - firstRow] = time === null ? undefined : Number(time);
    }
    const old = [...rows.keys()].filter((at) => times[at] === undefined || times[at] < this.idsFrom);
    if (old.length === 0) return new Set();
    const stored = journal.currentRows(old.reduce((from, at) => Math.min(from, times[at] ?? -Infinity), Infinity));
    const type = columns[this.idAt]?.type ?? '';
    const found = await database.read(
      `SELECT CAST(${quoteName(id)} AS VARCHAR) FROM (${stored}) WHERE ${quoteName(id)} IN (${batchQuery([{ name: id, type }])})`,
      [old.map((at) => rows[at]?.[this.idAt] ?? null)],
    );
    return new Set([...found].flat(2) as string[]);
  }

  neededFrom(earliest: number): number {
    return Math.min(earliest, ...this.stores.map((store) => store.neededFrom(earliest)));
  }

  get timing(): JournalPlace['timing'] {
    const { session } = this.setup.database;
    const latestIn = async (rows: string): Promise<number | undefined> => {
      const [row] = await session
        .query(`SELECT max(_windrow_1) AS latest FROM (${this.query(numbered(rows, false), this.timesSql)})`)
        .catch(() => []);
      return typeof row?.latest === 'string' ? Number(row.latest) : undefined;
    };
    return { digest: digestOf(this.timesSql), latestIn };
  }

  /** Looks for the newest event among some rows of the source. */
  async survey(rows: string, clock: number): Promise<void> {
    const [store] = this.stores;
    if (!store) return;
    const [keys, place] = [store.places.keys, store.places.cells[0] ?? 0];
    const time = `_windrow_${place}`;
    const items = this.types.map((_, at) => ([1, place, ...keys].includes(at) ? `_windrow_${at}` : 'NULL'));
    const sql = `SELECT ${items.join(', ')} FROM (${this.query(numbered(rows, false))}) WHERE epoch_us(${time}) <= ${clock + CLOCK_SKEW} ORDER BY ${time} DESC LIMIT 1`;
    for (const [row] of await this.setup.database.read(sql)) this.noteTime(row, clock);
  }

  /** Takes in what anchors from `earliest` on can need of the source's rows and the journal's. */
  async load(source: string, earliest: number, clock: number): Promise<void> {
    const { database, columns } = this.setup;
    const id = this.id && quoteName(this.id);
    const added = this.journal?.rowsSince(this.neededFrom(earliest));
    const fresh = added && id ? withNewIds(added, source, id) : added;
    const all = fresh ? `SELECT * FROM (\n${source}\n) UNION ALL SELECT * FROM (\n${fresh}\n)` : source;
    const readsOrder = this.stores.some(({ layout }) =>
      layout.cells.all.some((tree) => findAll(tree, 'column').some(({ name }) => name === ROW)),
    );
    let rows = numbered(all, readsOrder || this.readsLookups);
    if (this.readsLookups) {
      const table = await database.session.materialize(rows);
      this.kept = { table, insert: await database.prepare(`INSERT INTO ${table} ${batchQuery(withRow(columns))}`) };
      await this.evictRows(earliest);
      rows = `SELECT * FROM ${table}`;
    }
    await this.fill(this.stores, rows, earliest, (row) => {
      const time = this.timeOf(row);
      this.noteTime(row, clock);
      if (row[1] !== null) this.ids.hold(row[1] as string, row[0] as number, time ?? earliest);
    });
    if (added && id) await this.holdDroppedIds(added);
  }

  /** A stored row that `where` drops is no event, but must not be stored again. */
  private async holdDroppedIds(added: string): Promise<void> {
    const rows = await this.setup.database.read(this.query(numbered(added, false), this.timesSql)).catch(() => []);
    for (const chunk of rows)
      for (const [, time, id] of chunk)
        if (id !== null && time !== null && Number(time) >= this.idsFrom) this.ids.hold(id as string, 0, Number(time));
  }

  private async fill(
    stores: readonly EventStore[],
    rows: string,
    earliest: number,
    onRow?: (row: readonly Value[]) => void,
  ): Promise<void> {
    for (const place of this.timePlaces()) {
      const own = stores.filter(({ places }) => places.cells[0] === place);
      const from = Math.min(earliest, ...own.map((store) => store.neededFrom(earliest)));
      const time = `_windrow_${place}`;
      const test = from === -Infinity ? 'IS NOT NULL' : `>= make_timestamp(${BigInt(Math.floor(from))})`;
      let evictAt = 2 ** 20;
      for (const chunk of await this.setup.database.read(
        `SELECT * FROM (${this.query(rows)}) WHERE ${time} ${test} ORDER BY ${time}`,
      )) {
        for (const row of chunk) {
          for (const store of own) store.add(row);
          onRow?.(row);
        }
        if (own.every(({ size }) => size < evictAt)) continue;
        for (const store of own) store.evict(earliest);
        if (own.length === stores.length) this.evictIds(earliest);
        evictAt = Math.max(evictAt, ...own.map(({ size }) => 2 * size));
      }
    }
    for (const store of stores) store.evict(earliest);
    this.evictIds(earliest);
  }

  /** Keeps new rows in DuckDB too, where that is needed, and gives the means to undo it. */
  async keep(batch: Batch): Promise<() => Promise<void>> {
    const { kept } = this;
    await kept?.insert(batch);
    const first = Number(batch.at(-1)?.[0]);
    return async () =>
      void (kept && (await this.setup.database.session.execute(`DELETE FROM ${kept.table} WHERE ${ROW} >= ${first}`)));
  }

  /** Changes whenever a lookup's change has changed an event. */
  async checksum(): Promise<string> {
    if (!this.kept) return '';
    const events = this.query(`SELECT * FROM ${this.kept.table}`);
    return JSON.stringify(
      await this.setup.database.session.query(`SELECT count(*), sum(hash(events)) FROM (${events}) AS events`),
    );
  }

  /** The stores as they are with today's lookups. */
  async rebuilt(earliest: number): Promise<EventStore[]> {
    const stores = this.stores.map(({ layout, places }) => new EventStore(layout, places));
    await this.fill(stores, `SELECT * FROM ${this.kept?.table}`, earliest);
    return stores;
  }

  async evict(earliest: number): Promise<void> {
    for (const store of this.stores) store.evict(earliest);
    this.evictIds(earliest);
    await this.evictRows(earliest);
  }

  private evictIds(earliest: number): void {
    // From the kept rows, a change to a lookup can bring back any old event.
    const before = this.kept
      ? this.neededFrom(earliest)
      : Math.min(earliest, ...this.stores.map((store) => store.mostlyNeededFrom(earliest)));
    const held = new Set<Value>();
    for (const store of this.stores) {
      const cell = store.places.idCell;
      if (cell !== undefined) for (const id of store.cellsBefore(before, cell)) held.add(id);
    }
    this.ids.evict(before, held);
    this.idsFrom = Math.max(this.idsFrom, before);
  }

  private async evictRows(earliest: number): Promise<void> {
    const from = this.neededFrom(earliest);
    if (!this.kept || from === -Infinity) return;
    const { table } = this.kept;
    const old = `SELECT _windrow_0 FROM (${this.query(`SELECT * FROM ${table}`, this.timesSql)}) WHERE _windrow_1 < ${from}`;
    // DELETE would not give the memory back. If a row that `where` drops has no readable time, all stay.
    await this.setup.database.session
      .execute(`CREATE OR REPLACE TEMP TABLE ${table} AS SELECT * FROM ${table} WHERE ${ROW} NOT IN (${old})`)
      .catch(() => undefined);
  }

  private timePlaces(): number[] {
    return [...new Set(this.stores.map(({ places }) => places.cells[0] ?? 0))];
  }

  private query(rows: string, sql = this.sql): string {
    return over(asGiven(rows, this.id), sql);
  }
}

/** Added rows are numbered from here, and so come after those of any source. */
export const FIRST_ADDED_ROW = 2 ** 48;

/** Numbering keeps DuckDB from skipping the parts of a file that are too old, so it is done only where it matters. */
function numbered(rows: string, inOrder: boolean): string {
  return `SELECT *, ${inOrder ? 'row_number() OVER ()' : 'CAST(0 AS BIGINT)'} AS ${ROW} FROM (\n${rows}\n)`;
}

/** The added rows whose ids the source lacks, in their order. An id that came again after it was forgotten counts once. */
function withNewIds(added: string, source: string, id: string): string {
  return `SELECT * EXCLUDE (${ROW}) FROM (${numbered(added, true)}) AS added
    WHERE NOT EXISTS (SELECT 1 FROM (\n${source}\n) AS source WHERE source.${id} = added.${id})
    QUALIFY ${id} IS NULL OR ${ROW} = min(${ROW}) OVER (PARTITION BY ${id})
    ORDER BY ${ROW}`;
}
