import { allOf, call, column, expr, intrinsic, notNull, plus, TRUE, when } from '../../expression/build.js';
import { BIGINT } from '../../expression/data-type.js';
import { child, type Expr } from '../../expression/tree.js';
import { exprKey } from '../../expression/walk.js';
import { sortable } from '../../functions/aggregates/sortable.js';
import { literalNumber, resultType } from '../../functions/reducers.js';
import type { Job, ListingRule, PlacedMeasure, StepPlan } from '../../plan/plan.js';
import type { SweptEdge, SweptMeasure, SweptWindow } from '../../plan/sweep-task.js';
import { valuesRead } from '../../plan/sweepable.js';
import type { NamedValue, StepOf } from '../../resolve/model.js';
import { type Edge, edgeKey, fixedDistance, positionKey, type Span, spanKey } from '../../time/span.js';
import { UTC } from '../../time/zone.js';
import type { AnchorRows, AnchorSql } from '../anchors/anchor.js';
import { kept, valuesOf } from '../builder.js';
import { edgeAt } from '../edges.js';
import { type EventTable, keysIn } from '../events.js';
import { ALL_COLUMNS, ascending, type SweepSql } from '../query.js';
import { mayReorder } from '../stages.js';
import { measureName, reductionOf, scanJob, spansOf } from './parts/job.js';
import { rankedPlacement } from './parts/ranking.js';
import type { JobSql } from './strategy.js';

/** The step's rows with a further column for each of a job's measures. */
export interface Swept {
  readonly rows: AnchorRows;
  /** By the measure's id. */
  readonly values: ReadonlyMap<number, Expr>;
}

/** A table of more shared anchors than this costs more than it saves. */
export const MOST_SHARED_ANCHORS = 2_000_000;

/** Whether the sweep's own positions give the order of a step's rows. Numbering them in SQL would take one thread. */
export function storesInOrder({ body: { anchor } }: StepOf<'aggregate'>, { jobs }: StepPlan): boolean {
  if (anchor.kind !== 'rows' || !jobs.some(({ strategy }) => strategy === 'sweep')) return false;
  const { source, added, conditions } = anchor.input;
  return source !== undefined && !source.nested && added.length === 0 && !conditions.some(mayReorder);
}

/** A stored row's number. */
export const STORED_POSITION = column('rowid', undefined, BIGINT);

/** Whether a job's events are just the rows that it sweeps at, given that the anchors are its input's rows. */
export function sweepsOwnRows({ events, measures }: Job): boolean {
  const keys = valuesOf([...events.entity, ...events.groupBy]);
  return !measures[0]?.placement.ranking?.among && events.anchorKeys.map(exprKey).join() === keys.map(exprKey).join();
}

/** Sweeps at rows that SQL lists. They are stored first, so that results find their row by its position. */
export function sweepRows(sql: JobSql): Swept {
  const { builder, job, ordered } = sql;
  const rows = sql.rows();
  const { relation } = rows;
  const given = ordered ? (rows.order ?? relation.order?.map((name) => column(name))) : undefined;
  const stored = builder.add('stored_rows', {
    items: [ALL_COLUMNS],
    from: relation.table,
    orderBy: given?.map(ascending),
  });
  const keys = rows.keysOf(job.events);
  const own = valuesOf([...job.events.entity, ...job.events.groupBy]);
  const everyEvent = sql.everyEvent && sweepsOwnRows(job);
  const { time, knownAt } = job.events;
  const scanned = everyEvent ? undefined : scanJob(sql);
  const task = new TaskBuilder(sql, rows.key, scanned ?? { time: time.moment.utc, known: knownAt?.moment.utc });
  const row = { name: builder.hidden('position'), value: STORED_POSITION };
  const numbered = ordered && !given ? [row.name] : undefined;
  const anchors = [...task.keyItems(keys), ...task.anchorItems, ...(everyEvent ? [] : task.placeItems), row];
  const ownEvents = {
    items: [...anchors, ...task.eventItems],
    from: stored,
    where: allOf(...[...own, time.moment.utc].map(notNull)),
  };
  const table = builder.addSweep({
    ...task.described(),
    events: scanned ? task.eventsFrom(scanned) : builder.add('swept_events', ownEvents, true),
    anchors: builder.add('swept_anchors', { items: anchors, from: stored }, true),
    rows: { table: stored, position: row.name, everyEvent },
    order: given ?? numbered?.map((name) => column(name)),
  });
  const hidden = [...relation.hidden, row.name, ...task.measures.map(({ name }) => name)];
  return {
    rows: { ...rows, relation: { table, hidden, order: numbered ?? relation.order, cheap: true } },
    values: task.values,
  };
}

/** Sweeps at anchors that all entities share, and lists the rows on the way. */
export function sweepListing(sql: JobSql, anchor: AnchorSql, rule: ListingRule): Swept {
  const { builder, job } = sql;
  const events = scanJob(sql, [...spansOf(sql), ...rule.deciding]);
  const key = builder.column('anchor');
  const task = new TaskBuilder(sql, key, events);
  const listing = { deciding: rule.deciding.map((span) => task.window(span)), fill: rule.fill };
  const { task: described, source } = task.described();
  const rowsFrom = (table: string): AnchorRows => {
    if (!anchor.rowsFrom) throw new TypeError('The anchors are not shared');
    return anchor.rowsFrom(table, described.keys);
  };
  // What a row shows of its anchor is worked out once for each anchor.
  const { computed, order } = rowsFrom('');
  const shown = computed.flatMap(({ name, value }) =>
    value.kind === 'column' ? [] : builder.item(`shown_${name}`, value),
  );
  const passed = [kept(builder.name('anchor')), ...shown];
  const isSorted = job.events.groupBy.length === 0 && order?.every(({ kind }) => kind === 'column');
  const table = builder.addSweep({
    task: { ...described, listing },
    source,
    events: task.eventsFrom(events),
    anchors: builder.add(
      'swept_anchors',
      { items: [...passed, ...task.anchorItems], from: sharedAnchors(sql, anchor, events) },
      true,
    ),
    passed: passed.map(({ name }) => name),
    order: isSorted ? order : undefined,
  });
  const rows = rowsFrom(table);
  const named = rows.computed.map(({ name, value }) => ({
    name,
    value: value.kind === 'column' ? value : column(builder.name(`shown_${name}`), undefined, value.type),
  }));
  return { rows: { ...rows, computed: named }, values: task.values };
}

function sharedAnchors({ builder, timing }: JobSql, { boundariesFor }: AnchorSql, events: EventTable): string {
  if (timing.shared) return timing.shared();
  if (!boundariesFor) throw new TypeError('The anchors lie on no grid');
  const extent = [builder.item('earliest', call('min', events.time)), builder.item('latest', call('max', events.time))];
  const from = builder.add('extent', { items: extent, from: events.table });
  const [first, last] = boundariesFor(builder.column('earliest'), builder.column('latest'));
  const series = intrinsic('series', first, expr`least(${last}, ${plus(first, MOST_SHARED_ANCHORS)})`);
  return builder.add('boundaries', {
    items: [builder.item('anchor', series)],
    from,
    where: notNull(builder.column('latest')),
  });
}

/** Gathers the columns that the engine has to compute for a job, each once. */
class TaskBuilder {
  readonly measures: SweptMeasure[] = [];
  readonly values = new Map<number, Expr>();
  readonly anchorItems: NamedValue[];
  /** For `ties: ordered`: what anchors need beside those, to find their own rows in a table of events. */
  readonly placeItems: NamedValue[];
  private readonly args = new Map<string, NamedValue>();
  private readonly edges = new Map<string, SweptEdge>();
  private readonly edgeColumns = new Map<string, string>();
  private readonly windows = new Map<string, SweptWindow>();
  private readonly known?: string;
  private readonly tiebreak?: string;

  constructor(
    private readonly sql: JobSql,
    private readonly key: Expr,
    private readonly events: Pick<EventTable, 'time' | 'known'>,
  ) {
    const { builder, job, timing } = sql;
    this.anchorItems = [builder.item('instant', timing.moment(key).utc)];
    this.known = events.known && this.argument(events.known);
    const { order, ranking } = job.measures[0]?.placement ?? {};
    const place = order?.length === 1 ? order[0] : undefined;
    const ties = (order ?? ranking?.tiebreak ?? []).map((value, index) => ({
      name: `v${index}`,
      value,
      nullable: value !== STORED_POSITION,
    }));
    this.tiebreak = ties.length > 0 ? this.argument(place ?? sortable(ties)) : undefined;
    this.placeItems = place ? [{ name: this.argument(place), value: place }] : [];
    // A count needs no column of its own where another measure has its values.
    const isCount = ({ reducer, distinct }: PlacedMeasure): number => Number(reducer === 'count' && !distinct);
    for (const measure of job.measures.toSorted((a, b) => isCount(a) - isCount(b))) this.add(measure);
  }

  get eventItems(): NamedValue[] {
    return [...this.args.values()];
  }

  keyItems(keys: readonly Expr[]): NamedValue[] {
    return keys.map((value, index) => this.sql.builder.item(`key_${index + 1}`, value));
  }

  eventsFrom(events: EventTable): string {
    const { builder } = this.sql;
    const items = [...this.keyItems(keysIn(events)), builder.item('instant', events.time), ...this.eventItems];
    return builder.add(
      'swept_events',
      { items, from: events.table, where: rankedPlacement(this.sql)?.ranking.among },
      true,
    );
  }

  described(): Pick<SweepSql, 'task' | 'source'> {
    const { builder, inputs, job } = this.sql;
    const { measures, known, tiebreak } = this;
    const keys = this.keyItems(valuesOf([...job.events.entity, ...job.events.groupBy])).map(({ name }) => name);
    return {
      task: { keys, time: builder.name('instant'), known, tiebreak, measures },
      source: { set: job.events, cheap: inputs.read(job.events.input).cheap },
    };
  }

  window(span: Span): SweptWindow {
    const { start, end, knownBy, latest, earliest } = span;
    const window = this.windows.get(spanKey(span)) ?? {
      start: start && this.edge(start),
      end: end && this.edge(end),
      knownBy: this.known && knownBy ? this.edge(knownBy) : undefined,
      latest,
      earliest,
    };
    this.windows.set(spanKey(span), window);
    return window;
  }

  private add(measure: PlacedMeasure): void {
    const { reducer, distinct = false } = measure;
    const { args, condition } = reductionOf(measure, { time: this.events.time });
    // A condition guards the first argument, which may fail where it does not hold.
    const values = args.slice(0, valuesRead(measure)).map((arg) => when(condition, arg));
    const [x] = values;
    const onlyCounted = reducer === 'count' && !distinct && !(x && this.args.has(exprKey(x)));
    const test = allOf(condition, args[0] && notNull(args[0]));
    const read = onlyCounted ? (test ? [when(test, TRUE)] : []) : values;
    const name = this.sql.builder.hidden(measureName(measure));
    this.measures.push({
      name,
      reducer,
      distinct,
      args: read.map((arg) => this.argument(arg)),
      constant: args.length > values.length ? literalNumber(child({ args }, values.length)) : 0,
      window: this.window(measure.placement.span),
    });
    this.values.set(measure.id, column(name, undefined, resultType(measure)));
  }

  private argument(value: Expr): string {
    const item = this.args.get(exprKey(value)) ?? this.sql.builder.item(`argument_${this.args.size + 1}`, value);
    this.args.set(exprKey(value), item);
    return item.name;
  }

  private edge(edge: Edge): SweptEdge {
    const distance = fixedDistance(edge, this.sql.zone !== UTC);
    const isFixed = distance !== undefined && Math.abs(distance) < 2 ** 52;
    const swept = this.edges.get(edgeKey(edge)) ?? {
      column: isFixed ? this.sql.builder.name('instant') : this.edgeColumn(edge),
      offset: (isFixed ? distance : 0) + Number(edge.afterInstant),
      atRow: edge.atRow,
    };
    this.edges.set(edgeKey(edge), swept);
    return swept;
  }

  private edgeColumn(edge: Edge): string {
    const { builder, timing, zone } = this.sql;
    let name = this.edgeColumns.get(positionKey(edge));
    if (name === undefined) {
      name = builder.name(`edge_${this.edgeColumns.size + 1}`);
      this.edgeColumns.set(positionKey(edge), name);
      this.anchorItems.push({ name, value: edgeAt(edge, timing.moment(this.key), zone) });
    }
    return name;
  }
}
