// Turns what memory holds for an anchor into its output row.
import { parseType } from '../engines/duckdb/column-type.js';
import { allOf, call, column, expr, field, intrinsic, notNull, NULL, typed } from '../expression/build.js';
import { atUtc, type Moment } from '../expression/clock.js';
import type { Expr } from '../expression/tree.js';
import { fillRowValues, fillSlots, rewrite } from '../expression/walk.js';
import { expanded } from '../functions/expansions.js';
import { literalNumber, type Reduce, resultType } from '../functions/reducers.js';
import { dependsOnAnchor } from '../resolve/measures.js';
import type { EventSet, NamedValue } from '../resolve/model.js';
import type { StepSql } from '../sql/anchors/anchor.js';
import { type Builder, kept } from '../sql/builder.js';
import { edgeAt } from '../sql/edges.js';
import { ALL_COLUMNS, latestFirst, over } from '../sql/query.js';
import type { Base } from '../sql/steps/step.js';
import type { Anchors } from './anchors.js';
import { ROW } from './database.js';
import type { Found } from './found.js';
import type { MeasureLayout, SetLayout, WindowLayout } from './layout.js';
import { bindReducer, type BoundReducer } from './reducers.js';
import type { LiveStep } from './scope.js';
import { eventsIn } from './timeline.js';
import { type Json, jsonWriter, type Value } from './values.js';

/** One item of `FOUND`: a measure's value, or a window's events for the measures that DuckDB is to compute. */
export interface Finding extends BoundReducer {
  readonly name: string;
  readonly window: WindowLayout;
  readonly write: (value: Value) => Json;
  readonly measures: readonly MeasureLayout[];
  readonly listsEvents: boolean;
}

/** `types` are those of the set's cells. */
export function findingsOf({ measures }: SetLayout, types: readonly string[]): Finding[] {
  const finding = (
    reducer: BoundReducer,
    first: MeasureLayout,
    all: readonly MeasureLayout[],
    listsEvents: boolean,
  ): Finding => ({
    ...reducer,
    name: `_windrow_m${first.measure.id}`,
    window: first.window,
    write: jsonWriter(parseType(reducer.type)),
    measures: all,
    listsEvents,
  });
  const findings: Finding[] = [];
  const others = new Map<WindowLayout, [MeasureLayout, ...MeasureLayout[]]>();
  for (const one of measures) {
    const args = one.cells.map((cell) => ({ cell, type: types[cell] ?? '' }));
    const reducer = dependsOnAnchor(one.measure)
      ? undefined
      : bindReducer(one.measure, args, literalNumber(one.constant ?? NULL));
    if (reducer) findings.push(finding(reducer, one, [one], false));
    else others.set(one.window, [one, ...(others.get(one.window) ?? [])]);
  }
  for (const group of others.values()) {
    const { rankedAmong, tiebreak } = group[0].window;
    const ranking = rankedAmong && tiebreak !== undefined ? [tiebreak] : [];
    const cells = [...new Set([...group.flatMap((one) => one.cells), ...ranking])];
    const listing: BoundReducer = {
      type: `STRUCT(${cells.map((cell) => `c${cell} ${types[cell]}`).join(', ')})[]`,
      // A NULL closes the list, so that an empty window too makes a group.
      reduce: (events, window) => [
        ...eventsIn(window).map((event) => cells.map((cell) => events.cell(event, cell))),
        null,
      ],
    };
    findings.push(finding(listing, group[0], group, true));
  }
  return findings;
}

export function momentFor(set: EventSet, step: LiveStep, moment: Moment): Moment {
  return set.zone === step.zone ? moment : atUtc(moment.utc, set.zone);
}

/** The step's rows with their measures, from which its features are built as in any run. */
export function baseOf(
  step: LiveStep,
  anchors: Anchors,
  findings: ReadonlyMap<SetLayout, readonly Finding[]>,
  found: Found,
  sql: StepSql,
): Base {
  const { builder } = sql;
  const rows = anchors.rows(sql);
  const asked = builder.tableOf(rows.table, 'asked');
  const fill = (tree: Expr): Expr =>
    fillSlots(
      fillRowValues(tree, (value) => value),
      { anchor: anchors.moment.utc },
    );
  const values = new Map<number, Expr>();
  const unpacked: NamedValue[] = [];
  const totals: { table: string; names: string[] }[] = [];
  for (const [layout, ofSet] of findings) {
    for (const { name, window, measures, listsEvents } of ofSet) {
      if (!listsEvents) {
        unpacked.push({ name, value: found.treeOf(name) });
        for (const { measure } of measures) values.set(measure.id, column(name));
        continue;
      }
      const event = builder.hidden('event');
      const listed = builder.add('pairs', {
        items: [ALL_COLUMNS, { name: event, value: intrinsic('explode', found.treeOf(name)) }],
        from: asked,
      });
      const among = window.rankedAmong && fill(overCells(window.rankedAmong, layout, column(event)));
      const ranked = among && rankEvents(builder, listed, column(event), among, window);
      const pairs = ranked?.table ?? listed;
      const items: NamedValue[] = [];
      for (const one of measures) {
        const { args, condition: own } = overEvent(one, layout, column(event));
        const condition = allOf(own, ranked && expr`${ranked.recency} <= ${one.measure.placement.span.latest ?? 0}`);
        const reduction = (reducer: Parameters<Reduce>[0], ...reduced: readonly Expr[]): Expr => {
          const whole = {
            reducer,
            args: reduced.map(fill),
            condition: condition && fill(condition),
            distinct: one.measure.distinct,
          };
          const item = { name: builder.hidden('total'), value: builder.reduce(whole) };
          items.push(item);
          return column(item.name, undefined, resultType(whole));
        };
        values.set(
          one.measure.id,
          expanded({ ...one.measure, args }, reduction) ?? reduction(one.measure.reducer, ...args),
        );
      }
      const table = builder.add('totals', { items: [kept(ROW), ...items], from: pairs, groupBy: [column(ROW)] });
      totals.push({ table, names: items.map((item) => item.name) });
    }
  }
  const joined = {
    items: [
      { ...ALL_COLUMNS, table: asked },
      ...totals.flatMap(({ table, names }) => names.map((name) => kept(name, table))),
    ],
    from: asked,
    joins: totals.map(
      ({ table }) => ({ type: 'inner', table, on: expr`${column(ROW, asked)} = ${column(ROW, table)}` }) as const,
    ),
  };
  const from = totals.length > 0 ? builder.add('found', joined) : asked;
  return {
    from: { from: builder.add('measures', { items: [ALL_COLUMNS, ...unpacked], from }) },
    computed: [],
    hidden: [...rows.hidden, ...unpacked.map(({ name }) => name), ...totals.flatMap(({ names }) => names)],
    anchor: anchors.moment.utc,
    valueOf({ id, reducer, placement }) {
      const edge = reducer === 'windowStart' ? placement?.span.start : placement?.span.end;
      const value = values.get(id);
      if (value || !placement || !edge) return value ?? NULL;
      return edgeAt(edge, momentFor(placement.events, step, anchors.moment), placement.events.zone);
    },
  };
}

/** Numbers each row's events from the latest, among those that pass a condition. */
function rankEvents(
  builder: Builder,
  pairs: string,
  event: Expr,
  among: Expr,
  { tiebreak }: WindowLayout,
): { table: string; recency: Expr } {
  const name = builder.hidden('recency');
  const order = (tiebreak === undefined ? [0] : [0, tiebreak]).map((cell) => field(event, `c${cell}`));
  const frame = { partitionBy: [column(ROW), among], orderBy: latestFirst(...order) };
  const items = [ALL_COLUMNS, { name, value: over(call('rank'), 'latest_first') }];
  return {
    table: builder.add('ranked', { items, from: pairs, windows: [{ name: 'latest_first', frame }] }),
    recency: column(name),
  };
}

/** A measure's arguments and condition, over the struct of an event's cells beside its anchor's row. */
function overEvent(
  { measure, cells, constant }: MeasureLayout,
  layout: SetLayout,
  event: Expr,
): { args: Expr[]; condition?: Expr } {
  const cell = (place: number): Expr => cellOf(event, place, layout);
  if (!dependsOnAnchor(measure)) {
    const args = cells.map((place, at) => typed(cell(place), measure.args[at]?.type));
    return { args: constant ? [...args, constant] : args, condition: args[0] && notNull(args[0]) };
  }
  const place = (tree: Expr): Expr => overCells(tree, layout, event);
  return {
    args: measure.args.map(place),
    condition: allOf(notNull(cell(0)), measure.condition && place(measure.condition)),
  };
}

function overCells(tree: Expr, layout: SetLayout, event: Expr): Expr {
  return rewrite(tree, (node) => {
    if (node.kind === 'column') return cellOf(event, layout.cells.placeOf(node), layout);
    return node.kind === 'slot' && node.name === 'time' ? cellOf(event, 0, layout) : undefined;
  });
}

function cellOf(event: Expr, place: number, { cells }: SetLayout): Expr {
  return typed(field(event, `c${place}`), cells.all[place]?.type);
}
