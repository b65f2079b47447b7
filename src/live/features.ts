import type { CatalogEntry } from '../compiler/catalog.js';
import { printable } from '../diagnostics/excerpt.js';
import { suggest } from '../diagnostics/suggest.js';
import { fail, WindrowError } from '../diagnostics/windrow-error.js';
import { engineLine } from '../engines/duckdb/engine-error.js';
import type { Row } from '../engines/engine.js';
import type { Column } from '../spec/source-request.js';
import { type Anchors, clock } from './anchors.js';
import type { Asker } from './asker.js';
import type { CheckedRow } from './check-rows.js';
import type { Batch } from './database.js';
import { type Arrival, batchOf, Feed, FIRST_ADDED_ROW } from './feed.js';
import { type Added, checkOptions, type Live } from './live.js';
import type { LookupTable } from './lookup-table.js';
import { type Form, jsonForm, objectForm } from './output.js';
import type { Json, Value } from './values.js';

export interface Statistics {
  readonly events: number;
  readonly entities: number;
  readonly added: number;
  readonly duplicates: number;
  readonly answered: number;
  /** The earliest time that can be asked about, in microseconds. */
  readonly earliest: number;
}

export interface Schemas {
  readonly asked: readonly Column[];
  readonly answer: readonly Column[];
  readonly events: readonly Column[];
  readonly named: ReadonlyMap<string, readonly Column[]>;
}

export interface Parts {
  readonly features: readonly CatalogEntry[];
  readonly warnings: readonly string[];
  readonly output: readonly Column[];
  readonly anchors: Anchors;
  readonly asker: Asker;
  readonly feeds: readonly Feed[];
  /** Where rows go without `to`. Under `each_row` it is `own` too. */
  readonly main?: Feed;
  readonly own?: Feed;
  readonly named: ReadonlyMap<string, Feed | LookupTable>;
  /** The earliest time that can be asked about, by the newest event and the clock. */
  readonly earliestNow: () => number;
  /** That time when the sources were read. */
  readonly earliest: number;
  readonly release: () => Promise<void>;
}

/** Calls take turns, so that each sees all of those before it and nothing of one that fails. */
export class LiveFeatures implements Live {
  readonly columns: readonly string[];
  readonly features: readonly CatalogEntry[];
  readonly warnings: readonly string[];
  readonly forms: { readonly objects: Form<Row>; readonly json: Form<string> };
  private turn: Promise<unknown> = Promise.resolve();
  private closing?: Promise<void>;
  private nextRow = FIRST_ADDED_ROW;
  private earliest: number;
  private readonly counts = { added: 0, duplicates: 0, answered: 0 };
  private evictAt = 0;

  constructor(private readonly parts: Parts) {
    ({ features: this.features, warnings: this.warnings } = parts);
    this.columns = parts.output.map(({ name }) => name);
    this.forms = { objects: objectForm(parts.output), json: jsonForm(parts.output) };
    this.earliest = Math.max(parts.earliest, parts.earliestNow());
  }

  get schemas(): Schemas {
    const { anchors, output, main, named } = this.parts;
    const columns = new Map([...named].map(([name, target]) => [name, target.columns]));
    return { asked: anchors.asked, answer: output, events: main?.columns ?? [], named: columns };
  }

  statistics(): Statistics {
    const stores = this.parts.feeds.flatMap((feed) => feed.stores);
    const total = (key: 'size' | 'entities'): number => stores.reduce((sum, store) => sum + store[key], 0);
    return { events: total('size'), entities: total('entities'), ...this.counts, earliest: this.earliest };
  }

  async add(given: readonly object[], options: { readonly to?: string } = {}): Promise<Added> {
    checkOptions(options, ['to'], 'add');
    const target = this.targetOf(options.to);
    const rows = target.check(given);
    return this.inTurn(async () => {
      if (rows.length === 0) return { added: 0, duplicates: 0 };
      if (!(target instanceof Feed))
        return this.count(await target.add(rows, this.parts.feeds, this.earliest), rows.length);
      const arrival = await this.arrive(rows, target.columns.length, (batch) => target.evaluate(batch));
      const fresh = freshRows(target, rows, await target.storedIds(arrival));
      await this.store(target, arrival, fresh);
      for (const at of fresh) hold(target, arrival.evaluated[at]);
      return this.settle(target, arrival, fresh);
    });
  }

  async get(rows: readonly object[], options: { readonly add?: boolean } = {}): Promise<(Row | null)[]> {
    checkOptions(options, ['add'], 'get');
    return this.ask(rows, options.add, this.forms.objects);
  }

  /** Each row as the text of a JSON value. */
  async getAsJson(rows: readonly object[], options: { readonly add?: boolean }): Promise<string[]> {
    return (await this.ask(rows, options.add, this.forms.json)).map((row) => row ?? 'null');
  }

  close(): Promise<void> {
    return (this.closing ??= this.inTurn(this.parts.release));
  }

  private async ask<Answer>(given: unknown, add: unknown, form: Form<Answer>): Promise<(Answer | null)[]> {
    const { anchors, asker, own } = this.parts;
    if (typeof (add ?? false) !== 'boolean') fail('invalid_argument', '`add` must be true or false.');
    if (add && !own)
      fail(
        'invalid_argument',
        '`add` is for `as_of: each_row`, where a row is an event too.',
        'Add events by themselves.',
      );
    const rows = own ? own.check(given, add === true) : anchors.check(given);
    return this.inTurn(async () => {
      if (!own) await anchors.complete?.(rows);
      if (rows.length === 0) return [];
      const arrival = await this.arrive(rows, anchors.columns.length, asker.locate);
      const { firstRow, batch, evaluated } = arrival;
      evaluated.forEach((row, at) => row && asker.checkTime(row, at, this.earliest));
      const fresh = new Set(
        own ? freshRows(own, rows, add ? await own.storedIds(arrival) : new Set(), add === true) : [],
      );
      const held: (readonly Value[])[] = [];
      let answers: (Answer | null)[];
      try {
        const found = evaluated.map((row, at): Json => {
          if (!row) return null;
          const measures = asker.find(row, own && !fresh.has(at) ? numberOf(own, arrival, at) : undefined);
          if (own && add && fresh.has(at)) held.push((hold(own, row), row));
          return measures;
        });
        answers = await namingRow([...batch, found], (part) => asker.answer(rows, part, firstRow, form));
        if (own && add) await this.store(own, arrival, [...fresh]);
      } catch (error) {
        for (const row of held.reverse()) for (const store of own?.stores ?? []) store.remove(row);
        throw error;
      }
      if (own && add) await this.settle(own, arrival, [...fresh]);
      this.counts.answered += rows.length;
      return answers;
    });
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    if (this.closing) fail('invalid_argument', 'These live features have been closed.');
    const result = this.turn.then(work);
    this.turn = result.catch(() => undefined);
    return result;
  }

  private targetOf(to: unknown): Feed | LookupTable {
    const { main, named } = this.parts;
    const names = [...named.keys()];
    if (to === undefined || to === null)
      return (
        main ??
        fail(
          'invalid_argument',
          'Several feature sets have events of their own.',
          'Give each a `name`, and say which with `to`.',
        )
      );
    if (typeof to !== 'string') fail('invalid_argument', '`to` must be the name of a feature set or a lookup.');
    const [name, hint] = [printable(to.slice(0, 99)), 'A feature set needs a `name` for this.'];
    return (
      named.get(names.find((one) => one.toLowerCase() === to.toLowerCase()) ?? to) ??
      fail(
        'invalid_argument',
        `There is no feature set or lookup \`${name}\`.`,
        names.length > 0 ? suggest(name, names, 'names') : hint,
      )
    );
  }

  private async arrive(
    rows: readonly CheckedRow[],
    width: number,
    evaluate: (batch: Batch) => Promise<Value[][]>,
  ): Promise<Arrival> {
    const firstRow = this.nextRow;
    const batch = batchOf(rows, width, firstRow);
    const evaluated = new Array<Value[] | undefined>(rows.length).fill(undefined);
    for (const row of await namingRow(batch, evaluate)) evaluated[(row[0] as number) - firstRow] = row;
    return { rows, firstRow, batch, evaluated };
  }

  /** The last thing in a call that can fail. */
  private async store(feed: Feed, { rows, batch }: Arrival, fresh: readonly number[]): Promise<void> {
    if (fresh.length === 0) return;
    const only = <T>(all: readonly T[]): readonly T[] =>
      fresh.length === all.length ? all : fresh.map((at) => all[at] as T);
    const undo = await feed.keep(batch.map(only));
    await feed.journal?.append(only(rows)).catch(async (error: unknown) => {
      await undo();
      throw error;
    });
  }

  /** Moves on past rows that have been added, and forgets what is now too old. */
  private async settle(feed: Feed, { rows, firstRow, evaluated }: Arrival, fresh: readonly number[]): Promise<Added> {
    const now = Number(clock());
    for (const at of fresh) {
      const [id, time] = [feed.idOf(rows[at] ?? []), feed.timeOf(evaluated[at])];
      feed.noteTime(evaluated[at], now);
      // The events' cells have this copy of the id, and one is enough.
      if (id !== undefined)
        feed.ids.hold((evaluated[at]?.[1] as string | undefined) ?? id, firstRow + at, time ?? feed.newest);
    }
    this.nextRow += rows.length;
    this.earliest = Math.max(this.earliest, this.parts.earliestNow());
    const added = this.count(fresh.length, rows.length);
    if (this.counts.added >= this.evictAt) {
      for (const one of this.parts.feeds) await one.evict(this.earliest);
      // That visits every entity, so it waits until memory could have grown by an eighth.
      this.evictAt = this.counts.added + this.statistics().events / 8;
    }
    return added;
  }

  private count(added: number, given: number): Added {
    this.counts.added += added;
    this.counts.duplicates += given - added;
    return { added, duplicates: given - added };
  }
}

/** The places of the rows whose ids are not held. Rows that are added in turn count against those after them. */
function freshRows(feed: Feed, rows: readonly CheckedRow[], stored: ReadonlySet<string>, inTurn = true): number[] {
  const seen = new Set(stored);
  return [...rows.keys()].filter((at) => {
    const id = feed.idOf(rows[at] ?? []);
    if (id === undefined) return true;
    if (seen.has(id) || feed.ids.rowOf(id) !== undefined) return false;
    if (inTurn) seen.add(id);
    return true;
  });
}

/** The number of the row that first came with this one's id, in an earlier call or in this one. */
function numberOf(feed: Feed, { rows, firstRow }: Arrival, at: number): number {
  const id = feed.idOf(rows[at] ?? []);
  return feed.ids.rowOf(id ?? '') ?? firstRow + rows.findIndex((row) => feed.idOf(row) === id);
}

function hold({ stores }: Feed, row: readonly Value[] | undefined): void {
  if (row) for (const store of stores) store.add(row);
}

/** Where an expression fails on a value, halving the batch finds a row that has it. */
async function namingRow<T>(batch: Batch, evaluate: (batch: Batch) => Promise<T>): Promise<T> {
  try {
    return await evaluate(batch);
  } catch (cause) {
    const [, detail] = /^(?:Conversion|Out of Range|Invalid Input) Error: (.*)/.exec(engineLine(cause)) ?? [];
    if (detail === undefined) throw cause;
    let [from, to] = [0, batch[0]?.length ?? 0];
    while (to - from > 1) {
      const middle = (from + to) >>> 1;
      const fails = await evaluate(batch.map((values) => values.slice(from, middle))).then(
        () => false,
        () => true,
      );
      [from, to] = fails ? [from, middle] : [middle, to];
    }
    const message = `rows[${from}] cannot be evaluated: ${printable(detail.slice(0, 300))}`;
    throw new WindrowError({ code: 'invalid_data', message }, [], { cause });
  }
}
