import { fail } from '../diagnostics/windrow-error.js';
import { openSession } from '../engines/duckdb/open-session.js';
import type { Session } from '../engines/duckdb/session.js';
import type { Expr } from '../expression/tree.js';
import type { PlacedMeasure } from '../plan/plan.js';
import type { Input, Model } from '../resolve/model.js';
import { prepare, type Prepared } from '../run/prepare.js';
import type { InspectedSource } from '../sources/inspect.js';
import { locating } from '../spec/check.js';
import type { SpecInput } from '../spec/define-spec.js';
import { isHolidays, listSources } from '../spec/list-sources.js';
import { listOf } from '../spec/lists.js';
import type { SourceRequest } from '../spec/source-request.js';
import { addShift } from '../time/calendar.js';
import { scaled, type Shift } from '../time/units.js';
import { parseDuration } from '../time/window.js';
import { asOfAnchors, clock, columnsRead, rowAnchors } from './anchors.js';
import { Asker } from './asker.js';
import { Database } from './database.js';
import { splitWarning } from './entity-filter.js';
import { LiveFeatures, type Parts } from './features.js';
import { Feed } from './feed.js';
import { checkId, idAmong, type IdColumns, namedSets, readIds } from './id-columns.js';
import { layOut, matchedKeys, type SetLayout } from './layout.js';
import { DEFAULT_HISTORY, type LiveOptions } from './live.js';
import { LookupTable } from './lookup-table.js';
import { modelOverGivenRows, rowsOfSource, sourceIdOf, sqlUpTo, withRowNumbers } from './queries.js';
import { isEachRow, type LiveStep, liveStepOf, tiesWarning } from './scope.js';
import { StateFolder } from './state-folder.js';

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
  private readonly named = new Map<string, Feed | LookupTable>();
  private state?: StateFolder;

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
    if (options.state !== undefined) this.state = await StateFolder.open(this.session, options.state, prepared.inputs);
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
    const ids = readIds(options.id, namedSets(prepared.checked.spec, step));
    const feeds = new Map<string, Feed>();
    for (const input of new Set([...(isEachRow(step) ? [step.input] : []), ...layouts.map(({ set }) => set.input)])) {
      const sets = layouts
        .filter(({ set }) => set.input === input)
        .map((layout) => ({ layout, keys: keys.get(layout)?.own ?? [] }));
      feeds.set(sourceIdOf(input), await this.openFeed(model, step, input, sets, ids));
    }
    const all = [...feeds.values()];
    const main = feeds.get('source') ?? (all.length === 1 ? all[0] : undefined);
    const own = isEachRow(step) ? main : undefined;
    checkId(
      ids.shared,
      (main ? [main] : all).flatMap(({ columns }) => columns),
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
    await this.state?.release();
    this.state = undefined;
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
          : await this.state?.journal(['lookups', this.unusedName(name)], { columns, zone: timezone });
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
    ids: IdColumns,
  ): Promise<Feed> {
    const source = sourceIdOf(input);
    const { columns } = this.sourceOf(source);
    const { anchor } = step.body;
    const placing = sets.flatMap(({ layout: { set }, keys }) => [...keys, set.time.column]);
    const isAsked = anchor.kind === 'rows' && anchor.input === input;
    if (isAsked) placing.push(anchor.time.column);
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
      id: idAmong(ids, source, columns),
      isAsked,
    });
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

  /** Gives each feed its names, and its journal if rows can be added to it. */
  private async nameFeeds(step: LiveStep, feeds: ReadonlyMap<string, Feed>, main: Feed | undefined): Promise<void> {
    // The folder's own manifest is what marks it as a state folder.
    const journal = await this.state?.journal(
      [],
      main ?? { columns: this.sourceOf('source').columns, zone: step.zone },
    );
    if (main) main.journal = journal;
    for (const { name, source } of namedSets(this.prepared.checked.spec, step)) {
      const feed = feeds.get(source);
      if (!feed) continue;
      this.named.set(this.unusedName(name), feed);
      feed.journal ??= await this.state?.journal(['sets', name], feed);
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
