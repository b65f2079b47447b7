import { expr } from '../../../expression/build.js';
import type { Expr, SortKey } from '../../../expression/tree.js';
import type { Placement } from '../../../resolve/model.js';
import { eventCount, type Span } from '../../../time/span.js';
import { earliestFirst, type From, latestFirst } from '../../query.js';
import type { Grouping, JobSql, JobTable } from '../strategy.js';
import { totalsFrom, reductionOf } from './job.js';

export type RankedPlacement = Placement & Required<Pick<Placement, 'ranking'>>;

/** What the measures of a job share, if their windows are `last N` or `next N`. */
export function rankedPlacement({ job }: JobSql): RankedPlacement | undefined {
  const placement = job.measures[0]?.placement;
  return placement?.ranking && { ...placement, ranking: placement.ranking };
}

/** The order in which a span counts events: away from its anchor. */
export function nearestFirst({ forward }: Span, ...values: readonly Expr[]): SortKey[] {
  return forward ? earliestFirst(...values) : latestFirst(...values);
}

/** Aggregates pairs in which `recency` is 1 for the event nearest to the anchor. */
export function totalsOfLatest(sql: JobSql, grouping: Grouping, from: From, time: Expr, recency: Expr): JobTable {
  const { builder, timing } = sql;
  const anchor = timing.moment(timing.only ?? builder.column('anchor')).utc;
  return totalsFrom(
    sql,
    grouping,
    from,
    (measure) => {
      const within = expr`${recency} <= ${eventCount(measure.placement.span) ?? 0}`;
      return builder.reduce(reductionOf(measure, { time, anchor }, within));
    },
    { hint: 'latest_totals' },
  );
}
