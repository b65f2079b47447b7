import path from 'node:path';
import { suggest } from '../diagnostics/suggest.js';
import { fail } from '../diagnostics/windrow-error.js';
import { openSession } from '../engines/duckdb/open-session.js';
import type { Session } from '../engines/duckdb/session.js';
import { call, cast, NULL } from '../expression/build.js';
import { BIGINT } from '../expression/data-type.js';
import type { Expr } from '../expression/tree.js';
import type { FolderLock } from '../output/folder-lock.js';
import { sourceReading } from '../output/overlap.js';
import type { PlacedMeasure } from '../plan/plan.js';
import type { Input, Model } from '../resolve/model.js';
import { prepare, type Prepared } from '../run/prepare.js';
import type { InspectedSource } from '../sources/inspect.js';
import { sameName } from '../sources/inspection.js';
import { locating } from '../spec/check.js';
import type { SpecInput } from '../spec/define-spec.js';
import { isHolidays, listSources } from '../spec/list-sources.js';
import { listOf } from '../spec/lists.js';
import type { Column, SourceRequest } from '../spec/source-request.js';
import { addShift } from '../time/calendar.js';
import { scaled, type Shift } from '../time/units.js';
import { parseDuration } from '../time/window.js';
import { asOfAnchors, clock, columnsRead, rowAnchors } from './anchors.js';
import { Asker } from './asker.js';
import { Database, ROW } from './database.js';
import { splitWarning } from './entity-filter.js';
import { LiveFeatures, type Parts } from './features.js';
import { Feed } from './feed.js';
import { Journal, type JournalPlace, lockState } from './journal.js';
import { layOut, type SetLayout } from './layout.js';
import { DEFAULT_HISTORY, type LiveOptions } from './live.js';
import { LookupTable } from './lookup-table.js';
import { modelOverGivenRows, rowsOfSource, sourceIdOf, sqlUpTo } from './queries.js';
import { isEachRow, type LiveStep, liveStepOf, tiesWarning } from './scope.js';

export interface OpenOptions extends LiveOptions {
  readonly signal?: AbortSignal;
}

export async function openFeatures(spec: SpecInput, options: OpenOptions): Promise<LiveFeatures> {
  const { database, memoryLimit, threads, tempDir, signal, source, labels, asOf, windows } = options;
  const history = parseDuration(String(options.history ?? DEFAULT_HISTORY));
  // The signal stops the start, and no request after it.
  const starting = new AbortController();
  const abort = (): void => starting.abort();
  signal?.addEventListener('abort', abort);
  if (signal?.aborted) abort();
  const session = await openSession({ database, memoryLimit, threads, tempDir, signal: starting.signal });
  try {
    const prepared = await prepare(
      session,
      spec,
      { source, labels, asOf, windows, database, targets: false, plan: 'plain' },
      'run',
    );
    return await startFeatures(session, prepared, { ...options, history }, () => session.close());
  } catch (error) {
    await session.close();
    throw error;
  } finally {
    signal?.removeEventListener('abort', abort);
  }
}

export interface StartOptions extends Pick<LiveOptions, 'state' | 'id' | 'threads'> {
  readonly history: Shift;
  /** A time in microseconds that can be asked about whatever the history. */
  readonly earliest?: number;
}

/** Live features for a spec that was prepared without its targets. `onClose` is called last when they are closed. */
export async function startFeatures(
  session: Session,
  prepared: Prepared,
  options: StartOptions,
  onClose?: () => Promise<void>,
): Promise<LiveFeatures> {
  locating(prepared.checked, () => liveStepOf(prepared.model));
  const start = new Start(session, prepared, options);
  try {
    const parts = await start.parts();
    const live = new LiveFeatures({ ...parts, release: () => start.release().finally(onClose) });
    await parts.asker.statementFor(live.forms.objects);
    // A statement for a few rows is quicker where no other thread has to be woken.
    if (options.threads === undefined) await session.execute('SET threads = 1');
    return live;
  } catch (error) {
    await start.release();
    throw error;
  }
}

/** Puts the parts together, and reads the sources and the state into them. */
class Start {
  private readonly database: Database;
  private readonly requests: readonly SourceRequest[];
  private readonly journals: Journal[] = [];
  private readonly named = new Map<string, Feed | LookupTable>();
  private lock?: FolderLock;

  constructor(
    private readonly session: Session,
    private readonly prepared: Prepared,
    private readonly options: StartOptions,
  ) {
    this.database = new Database(session);
    this.requests = listSources(prepared.checked.spec);
  }

  async parts(): Promise<Omit<Parts, 'release'>> {
    const { database, prepared, options } = this;
    if (options.state !== undefined) {
      const reader = await sourceReading(path.join(options.state, '000000001.parquet'), prepared.inputs);
      if (reader !== undefined)
        fail(
          'invalid_argument',
          `The source ${reader} takes in the state folder ${options.state}, whose rows would count twice.`,
          'A start reads the state folder by itself. Keep it out of `source`.',
        );
      this.lock = await lockState(options.state);
    }
    const model = withRowNumbers(modelOverGivenRows(prepared, await this.openLookups()));
    const step = liveStepOf(model);
    const { anchor } = step.body;
    const anchors =
      anchor.kind === 'asOf'
        ? asOfAnchors(model, step, anchor)
        : rowAnchors(database, step, anchor, this.sourceOf(sourceIdOf(anchor.input)).columns, sqlUpTo(model, step));

    const measures = (step.measures as readonly PlacedMeasure[]).filter(
      ({ reducer }) => !['windowStart', 'windowEnd'].includes(reducer),
    );
    const layouts = step.body.sets
      .map((set) =>
        layOut(
          set,
          measures.filter(({ placement }) => placement.events === set),
        ),
      )
      .filter((layout) => layout.measures.length > 0);
    const keys = new Map(layouts.map((layout) => [layout, matchedKeys(layout, anchors.keysOf(layout.set))]));
    const feeds = new Map<string, Feed>();
    for (const input of new Set([...(isEachRow(step) ? [step.input] : []), ...layouts.map(({ set }) => set.input)])) {
      const sets = layouts
        .filter(({ set }) => set.input === input)
        .map((layout) => ({ layout, keys: keys.get(layout)?.own ?? [] }));
      feeds.set(sourceIdOf(input), await this.openFeed(model, step, input, sets));
    }
    const all = [...feeds.values()];
    const main = feeds.get('source') ?? (all.length === 1 ? all[0] : undefined);
    const own = isEachRow(step) ? main : undefined;
    this.checkId(
      this.idOf(step),
      (main ? [main] : all).map(({ columns }) => columns),
    );
    await this.nameFeeds(step, feeds, main);

    const output = (prepared.columns ?? []).map((one) =>
      one.name === anchors.time?.name ? { ...one, type: 'TIMESTAMP' } : one,
    );
    const asked = new Map([...keys].map(([layout, { theirs }]) => [layout, theirs]));
    const asker = await Asker.open({ database, model, step, anchors, feeds: all, own, keys: asked, output });
    const earliestNow = (): number => {
      const newest = Math.min(Number(clock()), Math.max(...all.map((feed) => feed.newest)));
      const earliest = newest === -Infinity ? newest : Number(addShift(BigInt(newest), scaled(options.history, -1)));
      return Math.min(earliest, options.earliest ?? Infinity);
    };
    for (const [id, feed] of feeds)
      for (const rows of [this.rowsOf(id), feed.journal?.recentRows()])
        if (rows) await feed.survey(rows, Number(clock()));
    const earliest = earliestNow();
    for (const [id, feed] of feeds) await feed.load(this.rowsOf(id), earliest, Number(clock()));
    const warnings = [
      ...prepared.notes,
      ...tiesWarning(step),
      ...splitWarning(model, step),
      ...this.idWarnings(),
      ...this.sharedSources([...feeds.keys()]),
    ];
    return {
      features: prepared.features,
      warnings,
      output,
      anchors,
      asker,
      feeds: all,
      main,
      own,
      named: this.named,
      earliest,
      earliestNow,
    };
  }

  async release(): Promise<void> {
    await Promise.allSettled(this.journals.splice(0).map((journal) => journal.close()));
    this.lock?.release();
    this.lock = undefined;
  }

  /** Copies every source that is neither events nor labels to a table, and gives their names by source. */
  private async openLookups(): Promise<Map<string, string>> {
    const tables = new Map<string, string>();
    for (const request of this.requests) {
      const { id, path: at, keys, timezone } = request;
      const name = lookupName(request);
      const isGiven = at.length === 1 || at.at(-2) === 'labels' || at.at(-3) === 'feature_sets';
      if (name === undefined && isGiven && !isHolidays(at)) continue;
      const { columns } = this.sourceOf(id);
      const journal =
        name === undefined
          ? undefined
          : await this.openJournal(['lookups', this.unusedName(name)], { columns, zone: timezone });
      const added = journal ? ` UNION ALL SELECT * FROM (${journal.rowsSince(-Infinity)})` : '';
      const table = await this.session.materialize(`SELECT * FROM (\n${this.rowsOf(id)}\n)${added}`);
      tables.set(id, table);
      const required = columns
        .map((one) => one.name)
        .filter((one) => keys.some((key) => key.toLowerCase() === one.toLowerCase()));
      if (name !== undefined)
        this.named.set(name, new LookupTable(this.database, table, columns, timezone, required, journal));
    }
    return tables;
  }

  private openFeed(
    model: Model,
    step: LiveStep,
    input: Input,
    sets: { layout: SetLayout; keys: readonly Expr[] }[],
  ): Promise<Feed> {
    const source = sourceIdOf(input);
    const { columns } = this.sourceOf(source);
    const { anchor } = step.body;
    const placing = sets.flatMap(({ layout: { set }, keys }) => [...keys, set.time.column]);
    const isAsked = anchor.kind === 'rows' && anchor.input === input;
    if (isAsked) placing.push(anchor.time.column);
    this.checkId(this.idOf(step, source), [columns]);
    const wanted = this.idOf(step, source) ?? this.idOf(step);
    const id = columns.find(({ name }) => wanted !== undefined && sameName(name, wanted));
    if (id && !/^(U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)|VARCHAR|UUID)$/.test(id.type))
      fail('type_mismatch', `The id \`${id.name}\` is ${id.type}.`, 'Name a column of integers, text or UUIDs.');
    const zone = this.requests.find((request) => request.id === source)?.timezone ?? step.zone;
    const required = columnsRead(placing, columns);
    return Feed.open({
      database: this.database,
      model,
      step,
      input,
      columns,
      zone,
      sets,
      required,
      id: id?.name,
      isAsked,
    });
  }

  /** The id column that is given for one source by a set's name, or without `source`, the one for all. */
  private idOf(step: LiveStep, source?: string): string | undefined {
    const named = this.namedSets(step);
    const ids = listOf(this.options.id).map((id) => {
      const set = named.find(({ name }) => id.toLowerCase().startsWith(`${name.toLowerCase()}=`));
      return { source: set?.source, column: set ? id.slice(set.name.length + 1) : id };
    });
    const [id, second] = ids.filter((one) => one.source === source).map(({ column }) => column);
    if (second !== undefined)
      fail(
        'invalid_argument',
        `The same events cannot have both \`${id}\` and \`${second}\` as their id.`,
        'Name one column, and that of a feature set as `NAME=COLUMN`.',
      );
    return id;
  }

  private checkId(id: string | undefined, sources: readonly (readonly Column[])[]): void {
    const names = sources.flat().map(({ name }) => name);
    if (id === undefined || names.some((name) => sameName(name, id))) return;
    fail('unknown_column', `The events have no column \`${id}\` to be their id.`, suggest(id, names, 'columns'));
  }

  private idWarnings(): string[] {
    if (listOf(this.options.id).length === 0) return [];
    return [...this.named]
      .filter(([, target]) => target instanceof Feed && target.id === undefined)
      .map(
        ([name]) =>
          `Rows that are added to \`${name}\` have no id, so one that is sent again counts twice. Name their column with \`--id ${name}=COLUMN\`.`,
      );
  }

  /** The feature sets that have a name, each with the id of its source. */
  private namedSets(step: LiveStep): { name: string; source: string }[] {
    const { spec } = this.prepared.checked;
    const written = listOf(spec.steps ?? spec)[Number(step.path[1] ?? 0)];
    return listOf(written?.feature_sets).flatMap(({ name, source }, at) =>
      name === undefined
        ? []
        : { name, source: source ? [...step.path, 'feature_sets', at, 'source'].join('.') : 'source' },
    );
  }

  /** Gives each feed its names, and its journal if rows can be added to it. */
  private async nameFeeds(step: LiveStep, feeds: ReadonlyMap<string, Feed>, main: Feed | undefined): Promise<void> {
    // The folder's own manifest is what marks it as a state folder.
    const journal = await this.openJournal([], main ?? { columns: this.sourceOf('source').columns, zone: step.zone });
    if (main) main.journal = journal;
    for (const { name, source } of this.namedSets(step)) {
      const feed = feeds.get(source);
      if (!feed) continue;
      this.named.set(this.unusedName(name), feed);
      feed.journal ??= await this.openJournal(['sets', name], feed);
    }
  }

  private unusedName(name: string): string {
    if (![...this.named.keys()].some((one) => one.toLowerCase() === name.toLowerCase())) return name;
    return fail(
      'duplicate_name',
      `Two feature sets or lookups are named \`${name}\`, so \`to\` cannot tell them apart.`,
      'Rename one.',
    );
  }

  private async openJournal(
    names: readonly string[],
    { columns, zone, timing }: Pick<JournalPlace, 'columns' | 'zone' | 'timing'>,
  ): Promise<Journal | undefined> {
    const { state } = this.options;
    if (state === undefined || !this.lock) return undefined;
    const folder = path.join(
      state,
      ...names.map((name) => encodeURIComponent(name.toLowerCase()).replaceAll('.', '%2E')),
    );
    const journal = await Journal.open({
      session: this.session,
      folder,
      drafts: this.lock.drafts,
      columns,
      zone,
      timing,
    });
    this.journals.push(journal);
    return journal;
  }

  /** In a run, a new row of a file reaches every part of the spec that names the file. */
  private sharedSources(feeds: readonly string[]): string[] {
    const growing = this.requests.filter((request) => feeds.includes(request.id) || lookupName(request) !== undefined);
    return growing.flatMap(({ id, source }, at) => {
      const same = growing.slice(0, at).find((other) => JSON.stringify(other.source) === JSON.stringify(source));
      return same
        ? `\`${id}\` is the same as \`${same.id}\`, but a row that is added to one does not reach the other.`
        : [];
    });
  }

  private rowsOf(id: string): string {
    return rowsOfSource(this.sourceOf(id));
  }

  private sourceOf(id: string): InspectedSource {
    const source = this.prepared.sources.get(id);
    if (!source) throw new TypeError(`The source ${id} was not read`);
    return source;
  }
}

function lookupName({ path: at }: SourceRequest): string | undefined {
  return at.at(-3) === 'lookups' ? String(at.at(-2)) : undefined;
}

/** Under `as_of`, the rows come from no input, so their numbers have to be added to each step from there on. */
function withRowNumbers(model: Model): Model {
  const step = liveStepOf(model);
  if (step.body.anchor.kind !== 'asOf') return model;
  const row = [{ name: ROW, type: BIGINT }];
  const steps = model.steps.map((one, at) => {
    if (at < model.steps.indexOf(step)) return one;
    const input = one === step ? one.input : { ...one.input, shape: one.input.shape.with(row) };
    return { ...one, input, leading: one.leading.with(row), shape: one.shape.with(row) };
  });
  return { ...model, steps };
}

/** A set's keys in its events and in an anchor's row. Where their types differ, both become the type that holds both. */
function matchedKeys({ set }: SetLayout, asked: readonly Expr[]): Record<'own' | 'theirs', Expr[]> {
  const pairs = [...set.entity, ...set.groupBy].map(({ value }, at) => [value, asked[at] ?? value] as const);
  const widened = (key: Expr, other: Expr): Expr => {
    const [mine, theirs] = [key.type, other.type];
    if (mine?.name === theirs?.name || (mine?.family === 'integer' && theirs?.family === 'integer')) return key;
    return theirs?.name ? call('coalesce', key, cast(NULL, theirs.name)) : key;
  };
  return {
    own: pairs.map(([own, theirs]) => widened(own, theirs)),
    theirs: pairs.map(([own, theirs]) => widened(theirs, own)),
  };
}
