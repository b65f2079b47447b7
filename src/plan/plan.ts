import type { Expr } from '../expression/tree.js';
import type { Reduction } from '../functions/reducers.js';
import type { EventSet, Measure, Placement } from '../resolve/model.js';
import type { Span } from '../time/span.js';

/** The ways that aggregates can reach their anchors. All give the same values. */
export const STRATEGY_NAMES = [
  'join',
  'bands',
  'tiles',
  'segments',
  'grid',
  'frames',
  'blocks',
  'distinct',
  'latest',
  'sweep',
] as const;

export type StrategyName = (typeof STRATEGY_NAMES)[number];

/** A strategy's name forces it wherever it applies. */
export const PLAN_NAMES = ['auto', 'plain', ...STRATEGY_NAMES] as const;

export type PlanName = (typeof PLAN_NAMES)[number];

export type PlacedMeasure = Measure & Reduction & { readonly placement: Placement };

/** A group of measures over one set of events, and how to compute it. */
export interface Job {
  readonly strategy: StrategyName;
  readonly events: EventSet;
  readonly measures: readonly PlacedMeasure[];
  readonly reason: string;
  /** Whether events and anchors are to be sorted by entity and joined on that alone, with no time buckets. */
  readonly mergeJoin?: boolean;
  /** Whether even the textbook join needs time buckets: with every event an anchor, it is quadratic without them. */
  readonly needsBuckets?: boolean;
}

/** At which of the shared anchors an entity has a row. */
export interface ListingRule {
  /** At those where one of these holds an event. */
  readonly deciding: readonly Span[];
  /** If there is such an anchor, then also at all others, or at all later ones. */
  readonly fill: boolean | 'since_first';
}

export interface StepPlan {
  readonly jobs: readonly Job[];
  /** For each of the step's measures by id, its value in terms of the jobs' measures. */
  readonly values: readonly Expr[];
  /** For those of the jobs' measures that are a whole feature, its name, by the measure's id. */
  readonly featureNames: ReadonlyMap<number, string>;
  /** Where the anchor lists more rows than should exist, those that stay. */
  readonly presence?: Expr;
  /** A job whose groups serve as the step's rows, which saves a pass to list the entities. */
  readonly rowsJob?: Job;
  /** A sweep that lists the step's rows as it goes. */
  readonly listing?: ListingRule & { readonly job: Job };
  /** Whether to leave out what makes the SQL faster but longer, such as time buckets in a join. */
  readonly textbook: boolean;
}

/** What a look at the data found. All are estimates. */
export interface Statistics {
  readonly events: number;
  /** How many events the entity of a typical event has. Skew makes it far more than the average entity has. */
  readonly eventsPerEntity: number;
  /** The number of label rows. */
  readonly anchors?: number;
  /** Whether every value whose spread is wanted is so small that SQL keeps its digits. This one is no estimate. */
  readonly hasSmallValues?: boolean;
}

export interface PlanOptions {
  readonly plan: PlanName;
  /** Asked only where a choice depends on it. */
  readonly statisticsOf: (events: EventSet) => Statistics | undefined;
  /** Whether the engine slides a window frame along, rather than adding each one up anew. */
  readonly slidesFrames: boolean;
  /** Whether a CTE with several readers is computed just once. */
  readonly storesSharedCtes: boolean;
  /** Whether a hint can tell the engine how to join. */
  readonly hintsJoins?: boolean;
  /** Whether the plan is for a run that can sweep. Otherwise it has to be SQL alone. */
  readonly sweeps?: boolean;
}
