// Decides which values are kept of each event, and which are needed of each row that is asked about.
import { call, cast, column, NULL, TRUE, when } from '../expression/build.js';
import { BIGINT } from '../expression/data-type.js';
import type { Expr } from '../expression/tree.js';
import { exprKey, fillSlots, findAll } from '../expression/walk.js';
import { sortable } from '../functions/aggregates/sortable.js';
import { literalNumber } from '../functions/reducers.js';
import type { PlacedMeasure } from '../plan/plan.js';
import { dependsOnAnchor, withPosition } from '../resolve/measures.js';
import type { EventSet } from '../resolve/model.js';
import { type Span, spanKey } from '../time/span.js';
import { ROW } from './database.js';

/** Numbers trees, each once. */
export class Trees {
  readonly all: Expr[] = [];
  private readonly places = new Map<string, number>();

  constructor(first: readonly Expr[] = []) {
    for (const tree of first) this.placeOf(tree);
  }

  placeOf(tree: Expr): number {
    const key = exprKey(tree);
    if (!this.places.has(key)) this.places.set(key, this.all.push(tree) - 1);
    return this.places.get(key) ?? 0;
  }
}

/** Which events some measures see. The numbers are those of an event's cells. */
export interface WindowLayout {
  readonly span: Span;
  /** For `last N`: NULL where an event does not compete. */
  readonly among?: number;
  /** What orders the events at one time. With `ties: ordered` it ends in the row's number. */
  readonly tiebreak?: number;
  /** The window has no start, but only its latest events that have this cell are read. */
  readonly carries?: number;
  /** For `last N` with the anchor in its `where`: the window holds all earlier events, and DuckDB ranks those that pass. */
  readonly rankedAmong?: Expr;
}

export interface MeasureLayout {
  readonly measure: PlacedMeasure;
  readonly window: WindowLayout;
  /** The arguments, each NULL where the condition fails. For a measure that reads its anchor, the columns that it reads. */
  readonly cells: readonly number[];
  /** A quantile's fraction, a power, a length or a half-life. */
  readonly constant?: Expr;
}

export interface SetLayout {
  readonly set: EventSet;
  /** The first is the event's time. */
  readonly cells: Trees;
  readonly known?: number;
  readonly windows: readonly WindowLayout[];
  readonly measures: readonly MeasureLayout[];
}

export function layOut(set: EventSet, measures: readonly PlacedMeasure[]): SetLayout {
  const time = set.time.moment.utc;
  const cells = new Trees([time]);
  const cellOf = (tree: Expr): number => cells.placeOf(fillSlots(tree, { time }));
  const windows = new Map<string, WindowLayout>();
  const laidOut = measures.map((written): MeasureLayout => {
    const measure = withPosition(written, column(ROW, undefined, BIGINT));
    const { args, condition, placement, carried } = measure;
    const last = args.at(-1);
    const constant =
      args.length > 1 && last?.kind === 'literal' && !Number.isNaN(literalNumber(last)) ? last : undefined;
    const varying = constant ? args.slice(0, -1) : args;
    const read = dependsOnAnchor(measure)
      ? [time, ...[...args, condition ?? TRUE].flatMap((tree) => findAll(tree, 'column'))]
      : (varying.length === 0 && condition ? [TRUE] : varying).map((arg) => when(condition, arg));
    const own = read.map(cellOf);

    const among = placement.ranking?.among;
    const tiebreak = placement.order ?? placement.ranking?.tiebreak ?? [];
    const ties = sortable(tiebreak.map((value, at) => ({ name: `tie_${at}`, value, nullable: true })));
    const rankedAmong = among && dependsOnAnchor({ args: [among] }) ? among : undefined;
    const window = {
      span: rankedAmong ? { ...placement.span, latest: undefined } : placement.span,
      among: among && !rankedAmong ? cellOf(when(among, TRUE)) : undefined,
      rankedAmong,
      tiebreak: tiebreak.length > 0 ? cellOf(ties) : undefined,
      carries: carried && !dependsOnAnchor(measure) ? own[0] : undefined,
    };
    const key = [
      spanKey(window.span),
      window.among,
      window.tiebreak,
      window.carries,
      rankedAmong && exprKey(rankedAmong),
    ].join();
    windows.set(key, windows.get(key) ?? window);
    return { measure, window: windows.get(key) ?? window, cells: own, constant };
  });
  const known = set.knownAt && cellOf(set.knownAt.moment.utc);
  return { set, cells, known, windows: [...windows.values()], measures: laidOut };
}

/** A set's keys in its events and in an anchor's row. Where their types differ, both become the type that holds both. */
export function matchedKeys({ set }: SetLayout, asked: readonly Expr[]): Record<'own' | 'theirs', Expr[]> {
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
