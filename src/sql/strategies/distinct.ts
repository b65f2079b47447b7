import { column, notNull } from '../../expression/build.js';
import { child, type Expr } from '../../expression/tree.js';
import { exprKey } from '../../expression/walk.js';
import type { PlacedMeasure } from '../../plan/plan.js';
import type { NamedValue } from '../../resolve/model.js';
import { edgeAt, sidesOf } from '../edges.js';
import { groupedSelect, groupItems, totalsFrom, reductionOf, scanJob, spansOf, stored } from './parts/job.js';
import { holds, pair } from './parts/pairing.js';
import type { JobSql, JobTable } from './strategy.js';

/** Windows that end together hold a value exactly if they hold the last event that has it. */
export function distinct(sql: JobSql): JobTable {
  const { builder, job, timing, zone } = sql;
  const events = scanJob(sql);
  const pairs = pair(sql, events, spansOf(sql));
  const { time } = events;
  const keyOf = ({ condition }: PlacedMeasure): string => (condition ? exprKey(condition) : '');
  const lastSeen = new Map<string, NamedValue>();
  let value: Expr = time;
  for (const measure of job.measures) {
    const beforeEnd = holds({ ...measure.placement.span, start: undefined }, pairs);
    const { args, condition } = reductionOf(measure, { time }, beforeEnd);
    value = child({ args });
    if (lastSeen.has(keyOf(measure))) continue;
    const hint = lastSeen.size > 0 ? `last_seen_v${lastSeen.size + 1}` : 'last_seen';
    lastSeen.set(keyOf(measure), builder.item(hint, builder.reduce({ reducer: 'max', args: [time], condition })));
  }
  const groups = [...groupItems(builder, pairs.grouping), builder.item('seen_value', value)];
  const table = builder.add('last_seen', {
    comment: 'For each entity, anchor and distinct value, when that value was last seen.',
    ...groupedSelect(groups, [...lastSeen.values()], pairs.from),
  });

  const anchor = timing.moment(timing.only ?? builder.column('anchor'));
  const count = (measure: PlacedMeasure): Expr => {
    const seen = column(lastSeen.get(keyOf(measure))?.name ?? '');
    const { start } = measure.placement.span;
    const recent = start ? sidesOf(seen, (edge) => edgeAt(edge, anchor, zone)).after(start) : notNull(seen);
    return builder.reduce({ reducer: 'count', args: [builder.column('seen_value')], condition: recent });
  };
  return totalsFrom(sql, stored(builder, pairs.grouping), { from: table }, count, {
    hint: 'distinct_counts',
    comment: 'A window has a value if it has the last event with that value. This counts them.',
  });
}
