import { expr } from '../../../expression/build.js';
import type { Expr } from '../../../expression/tree.js';
import type { Placement } from '../../../resolve/model.js';
import type { From } from '../../query.js';
import type { Grouping, JobSql, JobTable } from '../strategy.js';
import { totalsFrom, reductionOf } from './job.js';

/** What the measures of a job share, if their windows are `last N`. */
export function rankedPlacement({ job }: JobSql): Required<Placement> | undefined {
  const placement = job.measures[0]?.placement;
  return placement?.ranking && { ...placement, ranking: placement.ranking };
}

/** Aggregates pairs in which `recency` is 1 for an anchor's latest event. */
export function totalsOfLatest(sql: JobSql, grouping: Grouping, from: From, time: Expr, recency: Expr): JobTable {
  const { builder, timing } = sql;
  const anchor = timing.moment(timing.only ?? builder.column('anchor')).utc;
  return totalsFrom(
    sql,
    grouping,
    from,
    (measure) => {
      const within = expr`${recency} <= ${measure.placement.span.latest ?? 0}`;
      return builder.reduce(reductionOf(measure, { time, anchor }, within));
    },
    { hint: 'latest_totals' },
  );
}
