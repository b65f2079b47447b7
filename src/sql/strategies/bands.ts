import { banding, BANDS_COMMENT, mergeBands } from './parts/banding.js';
import { groupedSelect, groupItems, scanJob, spansOf } from './parts/job.js';
import { pair } from './parts/pairing.js';
import { Partials } from './parts/partials.js';
import type { JobSql, JobTable } from './strategy.js';

/** Each pair updates one set of partial results, however many windows hold it. */
export function bands(sql: JobSql): JobTable {
  const { builder } = sql;
  const spans = spansOf(sql);
  const events = scanJob(sql);
  const pairs = pair(sql, events, spans);
  const partials = new Partials(sql, events);
  const marks = banding(sql, spans, pairs);
  const groups = [...groupItems(builder, pairs.grouping), ...marks.items];
  const table = builder.add('bands', {
    comment: BANDS_COMMENT,
    ...groupedSelect(groups, partials.started(), pairs.from),
  });
  return mergeBands(sql, table, pairs.grouping, marks, partials);
}
