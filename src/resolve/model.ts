import type { SpecPath } from '../diagnostics/problem.js';
import type { Moment } from '../expression/clock.js';
import type { Expr, ExprOf, SortKey } from '../expression/tree.js';
import type { Analytic, Reducer, Reduction } from '../functions/reducers.js';
import type { Spec } from '../spec/schema.js';
import type { AnyRequest, BoundSource } from '../spec/source-request.js';
import type { Duration } from '../time/duration.js';
import type { Grid } from '../time/grid.js';
import type { PeriodKind } from '../time/period-kind.js';
import type { Edge, Span } from '../time/span.js';
import type { Window } from '../time/window.js';
import type { WrittenTime } from '../time/written-time.js';
import type { Shape } from './shape.js';

/** A spec with its templates expanded, its names bound and its aggregates lowered to measures. */
export interface Model {
  readonly steps: readonly Step[];
  readonly limits: Limits;
  readonly holidayTables: readonly HolidayTable[];
  readonly warnings: readonly string[];
  /** The functions called that only the engine knows. */
  readonly passedThrough: ReadonlySet<string>;
}

/** A spec whose output is a source of another. */
export interface NestedSpec {
  /** Its file, or else where it stands in the other spec. */
  readonly name: string;
  readonly spec: Spec;
  readonly model: Model;
}

/** A source of holidays that has not been read, so that the SQL must read it. */
export interface HolidayTable {
  /** The CTE that edges name. */
  readonly table: string;
  readonly input: Input;
  /** Undefined with no schema. */
  readonly date?: Expr;
}

export interface Limits {
  readonly rows: number;
  readonly rows_per_event: number;
  readonly periods: number;
  readonly columns: number;
}

export interface NamedValue {
  readonly name: string;
  readonly value: Expr;
}

/** A column that identifies or groups rows, under the name that it comes out with. */
export interface Key extends NamedValue {
  /** As written, for a struct's field or a lookup's column. Its value is then an added column. */
  readonly nested?: ExprOf<'field'>;
}

/** Rows to read: a source or else the step before, with text and numbers made into times, then filtered. */
export interface Input {
  readonly source?: { readonly request: AnyRequest; readonly bound?: BoundSource; readonly nested?: NestedSpec };
  readonly conversions: readonly NamedValue[];
  readonly conditions: readonly Expr[];
  /** The columns of lookups, made for each row. They are no part of `shape`. */
  readonly added: Addition[];
  readonly shape: Shape;
}

export interface TimeRef {
  readonly name: string;
  /** The column as it is stored. */
  readonly column: Expr;
  readonly moment: Moment;
}

/** Rows seen as events: whose they are and when they happened. */
export interface EventSet {
  readonly input: Input;
  readonly entity: readonly Key[];
  readonly groupBy: readonly Key[];
  /** For each entity column, what it must equal in an anchor's row. */
  readonly anchorKeys: readonly Expr[];
  /** Whether a set's own `keys` say so. It then describes something that many rows share, and adds no rows. */
  readonly parent?: boolean;
  readonly time: TimeRef;
  readonly knownAt?: TimeRef;
  readonly zone: string;
}

/** A table with one row for a key, or one row for a key at a time. */
export interface Lookup {
  readonly name: string;
  readonly path: SpecPath;
  readonly input: Input;
  readonly zone: string;
  readonly versions?: Versions;
  readonly tiebreak: readonly Expr[];
  /** The columns that the spec reads from it, anywhere. Rows that agree in these are one row. */
  readonly used: NamedValue[];
}

export interface Versions {
  readonly time: TimeRef;
  readonly strict: boolean;
  readonly until?: TimeRef;
  readonly knownAt?: TimeRef;
  readonly maxAge?: Duration;
}

/** How each of some rows finds its row of a lookup. */
export interface Match {
  readonly lookup: Lookup;
  /** `own` is over the lookup's row, and `wanted` over the row that asks. */
  readonly keys: readonly { readonly name: string; readonly own: Expr; readonly wanted: Expr }[];
  /** The time asked, in UTC, where the lookup has versions. */
  readonly at?: Expr;
}

/**
 * Columns that are added to some rows for the spec's expressions to read, and do not come out. With a `match` their
 * values are over the lookup's row. Without one they are over the row itself, as a struct's field that is a key.
 */
export interface Addition {
  readonly match?: Match;
  readonly columns: AddedColumn[];
}

export interface AddedColumn extends NamedValue {
  /** As the spec writes it, such as `price.amount`. */
  readonly label: string;
  /** For a lookup's column that is a target in the lookup's source. Its flags are over other added columns. */
  readonly target?: Target;
}

export type Bound = 'unbounded' | 'current' | { readonly distance: Expr; readonly preceding: boolean };

export interface Frame {
  readonly partitionBy: readonly Expr[];
  readonly orderBy: readonly SortKey[];
  readonly bounds?: { readonly type: 'rows' | 'range'; readonly start: Bound; readonly end: Bound };
}

/** Which events a measure sees at each anchor. */
export interface Placement {
  readonly events: EventSet;
  readonly span: Span;
  /** For `last N`: which events compete, and what orders those at one time. */
  readonly ranking?: { readonly among?: Expr; readonly tiebreak: readonly Expr[] };
  /** For `ties: ordered`: what orders the events at one time, the anchor's row among them. The last is never tied. */
  readonly order?: readonly Expr[];
}

/** One reduction that a step computes: placed by a window, over a frame, or else over a whole group. */
export interface Measure extends Reduction<Reducer | Analytic> {
  readonly id: number;
  /** A good name for its column. */
  readonly label: string;
  readonly placement?: Placement;
  readonly frame?: Frame;
}

/** What the catalog says about a feature. */
export interface FeatureInfo {
  readonly template: string;
  readonly description?: string;
  readonly category?: string;
  readonly entity: readonly string[];
  readonly window?: Window;
  readonly expression: string;
  readonly where: readonly string[];
  readonly path: SpecPath;
}

/** Up to when a source holds every event. */
export type CompleteUntil = WrittenTime | { readonly kind: 'lastEvent' };

/** The end of a forward window, which the data must reach for the window to be complete. */
export interface Horizon {
  /** Its index among its step's horizons. */
  readonly id: number;
  readonly events: EventSet;
  readonly end: Edge;
  readonly completeUntil?: CompleteUntil;
  /** The rows whose last event marks the end of the data. */
  readonly unfiltered: Input;
}

/** What is known of a feature that can see past its row's time. */
export interface Target {
  /** As a clause: "its window is next 30d". */
  readonly reason: string;
  /** Those of the forward windows that it derives from, in any step. */
  readonly horizons: readonly Horizon[];
  /** Where one of these conditions holds, `complete_until` makes it NULL. */
  readonly incomplete: readonly Expr[];
}

export interface Feature extends NamedValue {
  readonly info: FeatureInfo;
  /** The conditions of its own `where` and its set's, if its aggregates test them on an input's rows. */
  readonly where?: { readonly input: Input; readonly condition: Expr };
  readonly target?: Target;
  readonly fieldDescriptions: ReadonlyMap<string, string>;
}

export type AsOfTimes =
  | { readonly kind: 'list'; readonly times: readonly WrittenTime[] }
  | { readonly kind: 'range'; readonly from: WrittenTime; readonly to: WrittenTime; readonly every: Duration };

export interface AsOfAnchor {
  readonly kind: 'asOf';
  readonly column: string;
  readonly times: AsOfTimes;
  /** Whether every time is a date. */
  readonly dates: boolean;
  readonly entities: 'seen' | 'active' | 'all';
  /** The window `all`, with the step's edges. */
  readonly past: Span;
  /** The step's backward windows, or else `all`. */
  readonly windows: readonly Span[];
}

export interface SlidingAnchor {
  readonly kind: 'sliding';
  readonly column: string;
  readonly grid: Grid;
  readonly from?: WrittenTime;
  readonly to?: WrittenTime;
  /** Whether a window's end is a DATE. */
  readonly dates: boolean;
  /** A row exists where one of these holds an event. */
  readonly longest: readonly Placement[];
}

export interface PanelAnchor {
  readonly kind: 'panel';
  readonly column: string;
  readonly period: PeriodKind;
  /** Times inside the first and the last period. */
  readonly from?: WrittenTime;
  readonly to?: WrittenTime;
  readonly fill: boolean | 'gaps' | 'since_first';
  /** For a part of a longer panel with `fill`: the range whose entities it fills. */
  readonly entityRange?: Pick<PanelAnchor, 'from' | 'to'>;
}

/** Each row of a table is an anchor at its own time: the labels, or the step's own input. */
export interface RowAnchor {
  readonly kind: 'rows';
  readonly input: Input;
  readonly time: TimeRef;
}

export type SharedAnchor = AsOfAnchor | SlidingAnchor | PanelAnchor;
export type Anchor = SharedAnchor | RowAnchor;

export type StepBody =
  /** One row per anchor. The first set is the step's own. */
  | { readonly kind: 'aggregate'; readonly anchor: Anchor; readonly sets: readonly EventSet[] }
  /** Each input row, once per anchor that it belongs to. A measure here says whether its window holds the row. */
  | { readonly kind: 'repeat'; readonly anchor: SharedAnchor; readonly events: EventSet }
  | { readonly kind: 'regroup'; readonly keys: readonly Key[] }
  | { readonly kind: 'frame' | 'plain' };

export interface Step<Body extends StepBody = StepBody> {
  readonly body: Body;
  readonly path: SpecPath;
  readonly input: Input;
  readonly zone: string;
  /** The columns before the features. */
  readonly leading: Shape;
  /** The columns of lookups made at a shared anchor. Where the rows are an input's, they are that input's own. */
  readonly added: readonly Addition[];
  readonly measures: readonly Measure[];
  readonly horizons: readonly Horizon[];
  /** The targets that decide which rows come out, in this step or an earlier one. */
  readonly chosenBy?: readonly Target[];
  readonly features: readonly Feature[];
  /** The feature columns that come out, after `unnest` and `drop`. */
  readonly outputs: readonly NamedValue[];
  /** The leading columns that `drop` removes. */
  readonly dropped: readonly string[];
  readonly shape: Shape;
}

export type StepOf<Kind extends StepBody['kind']> = Step<Extract<StepBody, { kind: Kind }>>;

export function isStep<Kind extends StepBody['kind']>(step: Step, kind: Kind): step is StepOf<Kind> {
  return step.body.kind === kind;
}
