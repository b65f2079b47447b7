import { fail } from '../diagnostics/windrow-error.js';
import { column } from '../expression/build.js';
import type { Expr } from '../expression/tree.js';
import type { Model } from '../resolve/model.js';
import type { Column } from '../spec/source-request.js';
import { DUCKDB } from '../sql/dialects/duckdb/index.js';
import { edgeAt } from '../sql/edges.js';
import type { Statement } from '../sql/query.js';
import { buildStatement } from '../sql/statement.js';
import { type Edge, fixedDistance } from '../time/span.js';
import { formatTime } from '../time/written-time.js';
import { UTC } from '../time/zone.js';
import type { Anchors } from './anchors.js';
import { baseOf, type Finding, findingsOf, momentFor } from './answers.js';
import type { CheckedRow } from './check-rows.js';
import { type Batch, type Database, type Evaluate, over, ROW } from './database.js';
import { type Feed, withRow } from './feed.js';
import { Found, type FoundRow } from './found.js';
import { type SetLayout, Trees } from './layout.js';
import { type Form, isNative } from './output.js';
import { asGiven, itemsOf, sqlUpTo } from './queries.js';
import type { LiveStep } from './scope.js';
import { addIntegers, type Integer, type Json, type Value } from './values.js';

export interface AskerSetup {
  readonly database: Database;
  readonly model: Model;
  readonly step: LiveStep;
  readonly anchors: Anchors;
  readonly feeds: readonly Feed[];
  /** Under `each_row`, the feed whose events the rows are. */
  readonly own?: Feed;
  /** What an anchor's keys are for each set, in the types in which they are matched. */
  readonly keys: ReadonlyMap<SetLayout, readonly Expr[]>;
  readonly output: readonly Column[];
}

/** How an anchor finds its events in one store. The numbers are places in the row that `locate` gives. */
interface Reading {
  readonly feed: Feed;
  readonly store: number;
  readonly keys: readonly number[];
  readonly edges: ReadonlyMap<Edge, { readonly place: number; readonly offset: number }>;
  readonly findings: readonly Finding[];
}

/** For each output column a reader of `FOUND`, or else the statement's next column. */
interface Answering {
  readonly readers: readonly (((found: FoundRow) => Value) | undefined)[];
  readonly evaluate: Evaluate;
}

/** Answers in three moves: DuckDB locates a row's windows, memory reduces their events, and DuckDB builds the features. */
export class Asker {
  private readonly statements = new Map<Form<unknown>, Answering>();

  private constructor(
    private readonly setup: AskerSetup,
    private readonly readings: readonly Reading[],
    private readonly timeAt: number,
    /** Gives each row's number, its events under `each_row`, its keys and its edges. A row that `where` drops is left out. */
    readonly locate: Evaluate,
    private readonly found: Found,
    private readonly answering: { readonly statement: Statement; readonly sql: string },
  ) {}

  static async open(setup: AskerSetup): Promise<Asker> {
    const { database, model, step, anchors, feeds, own } = setup;
    const trees = new Trees(own?.trees.all ?? [column(ROW)]);
    const timeAt = trees.placeOf(anchors.moment.utc);
    const readings = feeds.flatMap((feed) =>
      feed.stores.map(({ layout, places }, store): Reading => {
        const { set } = layout;
        const edges = layout.windows.flatMap(({ span }) =>
          [span.start, span.end, span.knownBy].filter((edge) => edge !== undefined),
        );
        const located = (edge: Edge): { place: number; offset: number } => {
          const distance = fixedDistance(edge, set.zone !== UTC);
          const place =
            distance === undefined
              ? trees.placeOf(edgeAt(edge, momentFor(set, step, anchors.moment), set.zone))
              : timeAt;
          return { place, offset: (distance ?? 0) + Number(edge.afterInstant && !edge.atRow) };
        };
        return {
          feed,
          store,
          keys: (setup.keys.get(layout) ?? []).map((key) => trees.placeOf(key)),
          edges: new Map(edges.map((edge) => [edge, located(edge)])),
          findings: findingsOf(
            layout,
            places.cells.map((place) => feed.types[place] ?? ''),
          ),
        };
      }),
    );

    const sql = sqlUpTo(model, step);
    const locating = await database.print({
      select: { items: itemsOf(trees.all), from: anchors.rows(sql).table },
      ctes: sql.builder.ctes,
    });
    const locate = await database.prepareOver(withRow(anchors.columns), (rows) =>
      over(asGiven(rows, own?.id), locating.sql),
    );

    const findings = new Map(
      readings.flatMap(({ feed, store, findings }) =>
        feed.stores.slice(store, store + 1).map(({ layout }) => [layout, findings] as const),
      ),
    );
    const found = new Found(readings.flatMap((one) => one.findings));
    const given = new Map([[step, baseOf.bind(undefined, step, anchors, findings, found)]]);
    const statement = buildStatement({ model, plans: new Map(), dialect: DUCKDB, given }, false);
    const answering = { statement, sql: (await database.print(statement)).sql };
    return new Asker(setup, readings, timeAt, locate, found, answering);
  }

  /** Memory is whole only for anchors from `earliest` on. */
  checkTime(located: readonly Value[], at: number, earliest: number): void {
    const time = located[this.timeAt] as Integer | null;
    if (time === null || time >= earliest) return;
    const feed = this.setup.feeds.reduce((a, b) => (b.newest > a.newest ? b : a));
    const newest = [`${formatTime(BigInt(feed.newest))} UTC`, ...feed.newestNames()].join(', ');
    fail(
      'invalid_time',
      `rows[${at}] is at ${formatTime(BigInt(time))} UTC, and memory reaches back only to ${formatTime(BigInt(earliest))}, as the newest event is at ${newest}.`,
      "Start with a longer `history`, or use `run`. If that event's time is wrong, correct it in the source or the state folder, and restart.",
    );
  }

  /** The value of `FOUND` for a row. Under `each_row` it counts as an event, unless it is held already under some number. */
  find(located: readonly Value[], heldAs: number | undefined): Json {
    const time = located[this.timeAt] as Integer | null;
    const found = this.found.emptyRow();
    for (const { feed, store: index, keys, edges, findings } of this.readings) {
      const store = feed.stores[index];
      const edgeTimes = (edge: Edge): Integer => {
        const { place = 0, offset = 0 } = edges.get(edge) ?? {};
        return addIntegers(located[place] as Integer, offset);
      };
      const own = feed === this.setup.own ? { values: located, heldAs } : undefined;
      store?.look(store.keyIn(located, keys), time === null ? undefined : edgeTimes, own, (events, windows) => {
        for (const one of findings)
          this.found.put(found, one.name, one.write(one.reduce(events, windows.get(one.window) ?? [], time ?? 0)));
      });
    }
    return found;
  }

  async statementFor(form: Form<unknown>): Promise<Answering> {
    const known = this.statements.get(form);
    if (known) return known;
    const { database, anchors, output } = this.setup;
    const { statement, sql } = this.answering;
    const readers = output.map((one) => (isNative(one) ? this.found.readerOf(statement, one) : undefined));
    const items = [...form.items.filter((_, at) => !readers[at]), ROW];
    const evaluate = await database.prepareOver(
      [...withRow(anchors.columns), this.found.column],
      (rows) => `SELECT ${items.join(', ')} FROM (${over(asGiven(rows, undefined, true), sql)})`,
    );
    const made = { readers, evaluate };
    this.statements.set(form, made);
    return made;
  }

  /** `batch` has the rows and their numbers, and then `FOUND`. */
  async answer<Answer>(
    rows: readonly CheckedRow[],
    batch: Batch,
    firstRow: number,
    form: Form<Answer>,
  ): Promise<(Answer | null)[]> {
    const { anchors, output } = this.setup;
    const place = output.findIndex(({ name }) => name === anchors.time?.name);
    const answers = rows.map((): Answer | null => null);
    const { readers, evaluate } = await this.statementFor(form);
    const [numbers = [], founds = []] = batch.slice(-2);
    for (const computed of await evaluate(batch)) {
      const number = computed.at(-1) as number;
      const [at, found] = [number - firstRow, founds[number - Number(numbers[0])] as FoundRow];
      let next = 0;
      const values = readers.map((read) => (read ? read(found) : (computed[next++] ?? null)));
      if (place >= 0 && anchors.time?.isDate(rows[at] ?? []))
        values[place] = (values[place] as string).replace('T00:00:00', '');
      answers[at] = form.answer(values);
    }
    return answers;
  }
}
