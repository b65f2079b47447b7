import { fail, WindrowError } from '../diagnostics/windrow-error.js';
import { allOf, slot, TRUE, typed } from '../expression/build.js';
import { BIGINT, BOOLEAN, TIMESTAMP } from '../expression/data-type.js';
import type { Expr } from '../expression/tree.js';
import { exprKey } from '../expression/walk.js';
import type { AggregateCall, AggregateFunction, OrderKey } from '../functions/aggregate.js';
import type { FrameSpec } from '../spec/schema.js';
import { type Closed, cutAtRow, eventCount, type Span, spanOf } from '../time/span.js';
import { ALL_TIME } from '../time/window.js';
import { bindArguments, bindCondition, type CallNode, namesOf, type Scope } from './bind.js';
import type { Context } from './context.js';
import { resolveColumns } from './events.js';
import type { Draft, FeatureGroup } from './expand.js';
import { resolveFrame } from './frame.js';
import { nanosOf, resolveTime } from './input.js';
import { inputSite, lookUpAt } from './lookups/site.js';
import type { Measures } from './measures.js';
import {
  type EventSet,
  type Frame,
  type Input,
  type Measure,
  type Placement,
  type RowAnchor,
  type TimeRef,
} from './model.js';
import { failInWindow, rowScope } from './scopes.js';
import { namesIn, type Settings, type Written } from './settings.js';
import type { Shape } from './shape.js';
import { fillReporting } from './variables.js';

/** Features together with the rows that their aggregates see. */
export interface SourcedGroup extends FeatureGroup {
  readonly input: Input;
  readonly events?: EventSet;
}

/** What an aggregate call means in a step. */
export type Mode =
  | { readonly kind: 'window' | 'membership'; readonly boundary: boolean; readonly eachRow?: Omit<RowAnchor, 'kind'> }
  | { readonly kind: 'frame'; readonly frame?: Written<FrameSpec> }
  | { readonly kind: 'group'; readonly rows: Shape };

const NESTED = [
  'it cannot stand inside another one',
  'Compute it in an earlier step, or combine the two outside: `sum(a) / count(*)`.',
] as const;
const EVENT_TIME = typed(slot('time'), TIMESTAMP);
const POSITION = typed(slot('position'), BIGINT);

export function placeSpan(span: Span, events: EventSet, settings: Settings, context: Context, among?: Expr): Placement {
  if (span.forward && span.knownBy && !events.knownAt) {
    context.report({
      code: 'missing_key',
      message: `The window \`${span.name.replace('_', ' ')}\` holds what was known at the anchor, so it needs \`known_at\`.`,
      hint: 'Add `known_at: <column>`, with the time when each row was booked. For a target, write `next`.',
      place: { path: settings.windows?.find(({ value }) => value.name === span.name)?.path ?? [] },
    });
  }
  if (eventCount(span) === undefined) return { events, span };
  const tiebreak = [...finerTime(events.time, events.input), ...tiebreakOf(settings, events.input, context)];
  return { events, span, ranking: { among, tiebreak } };
}

function beforeWindow({ events, order, span: { name, start, knownBy } }: Placement): Placement {
  return { events, order, span: { name: `before_${name}`, end: start, knownBy } };
}

/** What orders the events within one microsecond, ahead of `tiebreak`. */
function finerTime(time: TimeRef | undefined, { shape }: Input): Expr[] {
  const nanos = time && nanosOf(time.column, shape);
  return nanos ? [nanos] : [];
}

function tiebreakOf(settings: Settings, input: Input, context: Context): Expr[] {
  return resolveColumns(namesIn(settings.tiebreak), input.shape, context).map(({ value }) => value);
}

/** Binds the parts of aggregate calls over some rows, each once, as the expansions of a template share most of them. */
export class RowBinder {
  private readonly args = new Map<Expr, Expr[]>();
  private readonly conditions = new Map<Expr, Expr>();

  constructor(readonly scope: Scope) {}

  static over({ input, settings }: SourcedGroup, context: Context, anchor: Scope['anchor']): RowBinder {
    return new RowBinder({
      ...rowScope(input.shape, settings.zone, context, NESTED),
      inWindow: () => TRUE,
      anchor,
      lookUp: lookUpAt(inputSite(input, settings, context), settings, context),
    });
  }

  argumentsOf(node: CallNode, entry: AggregateFunction): Expr[] {
    const bound = this.args.get(node) ?? bindArguments(node, entry, this.scope);
    this.args.set(node, bound);
    return bound;
  }

  condition(tree: Expr): Expr {
    const bound = this.conditions.get(tree) ?? bindCondition(tree, this.scope);
    this.conditions.set(tree, bound);
    return bound;
  }
}

/** Lowers the aggregate calls of one feature to the step's measures. */
export class Aggregation {
  /** Whether any call heeded the feature's `where`. */
  usedWhere = false;
  /** That `where`, once bound. */
  condition: Expr | undefined;
  private readonly context: Context;
  private frame: Frame | undefined;

  constructor(
    private readonly draft: Draft<SourcedGroup>,
    private readonly mode: Mode,
    private readonly measures: Measures,
    private readonly rows: RowBinder,
  ) {
    this.context = rows.scope.context;
  }

  lower(node: CallNode, entry: AggregateFunction, filter: Expr | undefined): Expr {
    const frame = this.checkAllowed(node, entry);
    const ignoresRows = entry.analytic === 'ranking' || entry.analytic === 'offset';
    if (filter && ignoresRows)
      fail(
        'invalid_expression',
        `\`${node.name}\` does not take FILTER.`,
        "Drop the rows first, with the step's `where`.",
      );
    const args = this.rows.argumentsOf(node, entry);
    const where = ignoresRows ? undefined : this.where();
    const narrowed = allOf(where, filter && this.rows.condition(filter));
    const placement = this.mode.kind === 'window' ? this.placement(where) : undefined;
    const call: AggregateCall = {
      distinct: Boolean(node.distinct),
      ignoreNulls: Boolean(node.ignoreNulls),
      names: namesOf(node),
      rowsInOrder: frame?.bounds?.type === 'rows' && !narrowed,
      reduce: (reducer, reduced, options) => {
        const condition = allOf(narrowed, options?.condition);
        const over = frame && frameFor(frame, reducer);
        return this.measures.add({
          reducer,
          args: reduced,
          ...options,
          condition,
          placement: placement && options?.carried ? beforeWindow(placement) : placement,
          frame: over,
          label: this.draft.name,
        });
      },
      time: () =>
        placement
          ? EVENT_TIME
          : (this.groupTime()?.moment.utc ??
            fail(
              'missing_key',
              `\`${node.name}\` needs a \`time\` column in this step's input.`,
              'Add `time: <column>`.',
            )),
      anchor: () =>
        placement
          ? typed(slot('anchor'), TIMESTAMP)
          : fail(
              'no_anchor',
              `\`${node.name}\` measures from an anchor, and this step has none.`,
              'Use `as_of`, `labels`, `sliding` or `panel`.',
            ),
      span: () =>
        placement?.span ??
        fail(
          'no_anchor',
          `\`${node.name}\` needs a window, and this step has none.`,
          'Use `as_of`, `labels`, `sliding` or `panel`.',
        ),
      order: () => (frame ? [this.positionIn(frame)] : this.timeOrder(node, placement)),
    };
    return entry.lower(call, ...args);
  }

  inWindow(): Expr {
    if (this.mode.kind !== 'membership') failInWindow();
    const condition = this.where();
    return typed(
      this.measures.add({
        reducer: 'count',
        args: [],
        condition,
        placement: this.placement(condition),
        label: this.draft.name,
      }),
      BOOLEAN,
    );
  }

  private checkAllowed({ name }: CallNode, entry: AggregateFunction): Frame | undefined {
    const { mode, draft } = this;
    const written = draft.spec.frame
      ? { value: draft.spec.frame, path: [...draft.path, 'frame'] }
      : mode.kind === 'frame'
        ? mode.frame
        : undefined;
    if (mode.kind === 'frame' && written) {
      this.frame ??= resolveFrame(written, this.rows.scope, draft.group.input.shape, (tree) =>
        fillReporting(tree, draft.bindings, this.context),
      );
      if (entry.analytic === 'ranking' && this.frame.orderBy.length === 0) {
        fail(
          'invalid_frame',
          `\`${name}\` ranks rows, so its frame needs an \`order_by\`.`,
          'Add `order_by: <column>` to the frame.',
        );
      }
      return this.frame;
    }
    if (entry.analytic)
      fail(
        'invalid_frame',
        `\`${name}\` works only in a frame.`,
        'Use it in a step with `frame: {partition_by: …, order_by: …}`.',
      );
    if (mode.kind === 'membership') {
      fail(
        'invalid_expression',
        `\`${name}\` is an aggregate, and with \`rows: true\` features see one row.`,
        'Remove `rows: true`, or add a `regroup` step.',
      );
    }
    if (mode.kind !== 'window' && mode.kind !== 'group') {
      fail(
        'no_anchor',
        `\`${name}\` is an aggregate, and this step does not say when or over which rows.`,
        'Add `as_of: 2024-06-01`, or `labels`, `sliding`, `panel`, `frame` or `regroup`.',
      );
    }
    return undefined;
  }

  private where(): Expr | undefined {
    this.usedWhere = true;
    this.condition = allOf(
      ...this.draft.where.map(({ tree, path }) => this.context.attempt({ path }, () => this.rows.condition(tree))),
    );
    return this.condition;
  }

  private placement(among: Expr | undefined): Placement {
    const { draft, mode } = this;
    const { events } = draft.group;
    if (!events) throw new WindrowError({ code: 'no_anchor', message: 'This step has no events to aggregate.' });
    const closed: Closed | 'boundary' =
      'boundary' in mode && mode.boundary ? 'boundary' : (draft.settings.closed?.value ?? 'left');
    const span = spanOf(draft.window?.value ?? ALL_TIME, closed);
    const placed = placeSpan(span, events, draft.settings, this.context, among);
    if (!this.ordersTies(events)) return placed;
    const order = [
      ...finerTime(events.time, events.input),
      ...tiebreakOf(draft.settings, events.input, this.context),
      POSITION,
    ];
    return { events, span: cutAtRow(span), ranking: placed.ranking && { among, tiebreak: order }, order };
  }

  /** Only events that are the anchors' own rows have a place before or after one. */
  private ordersTies({ input, time }: EventSet): boolean {
    const rows = this.mode.kind === 'window' ? this.mode.eachRow : undefined;
    return (
      this.draft.settings.ties?.value === 'ordered' &&
      rows?.input === input &&
      exprKey(rows.time.moment.utc) === exprKey(time.moment.utc)
    );
  }

  /** In a step with no anchor, the `time` setting counts only if its column has come through. */
  private groupTime(): TimeRef | undefined {
    const { settings, group } = this.draft;
    const name = typeof settings.time?.value === 'object' ? settings.time.value.column : settings.time?.value;
    const present = name !== undefined && group.input.shape.find(name);
    return present ? resolveTime(settings.time, group.input.shape, settings.zone, this.context) : undefined;
  }

  private timeOrder({ name }: CallNode, placement: Placement | undefined): OrderKey[] {
    const { settings, group } = this.draft;
    const stored = placement?.events.time ?? this.groupTime();
    const time = placement ? EVENT_TIME : stored?.moment.utc;
    const present = namesIn(settings.tiebreak).every(({ value }) => group.input.shape.find(value));
    const tiebreak = placement || present || group.input.source ? tiebreakOf(settings, group.input, this.context) : [];
    if (!time && tiebreak.length === 0) {
      this.context.warnings.add(
        `\`${name}\` in \`${this.draft.template}\` has no \`time\` or \`tiebreak\` column to go by, so it orders by value.`,
      );
    }
    const ties = tiebreak.map((value, index) => ({ name: `tie_${index + 1}`, value, nullable: true }));
    if (placement?.order) ties.push({ name: 'place', value: POSITION, nullable: false });
    const finer = finerTime(stored, group.input).map((value) => ({ name: 'nanos', value, nullable: !placement }));
    return time ? [{ name: 'event_time', value: time, nullable: !placement }, ...finer, ...ties] : ties;
  }

  private positionIn(frame: Frame): OrderKey {
    const numbered = {
      reducer: 'row_number',
      args: [],
      frame: frameFor(frame, 'row_number'),
      label: 'row_in_frame',
    } as const;
    return {
      name: 'row_in_frame',
      value: frame.orderBy.length > 0 ? this.measures.add(numbered) : slot('position'),
      nullable: false,
    };
  }
}

/** Input order settles ties wherever a result depends on it. Peers stay peers for ranks and ranges. */
function frameFor(frame: Frame, reducer: Measure['reducer']): Frame {
  const { partitionBy, orderBy } = frame;
  const untied = [...orderBy, { value: slot('position'), descending: false, nullsFirst: false }];
  if (['rank', 'dense_rank', 'percent_rank', 'cume_dist'].includes(reducer)) return { partitionBy, orderBy };
  if (['row_number', 'ntile', 'lag', 'lead'].includes(reducer)) return { partitionBy, orderBy: untied };
  if (frame.bounds?.type === 'rows') return { ...frame, orderBy: untied };
  // With no order every row is a peer of every other.
  return orderBy.length === 0 ? { partitionBy, orderBy } : frame;
}
