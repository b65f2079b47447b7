import { allOf, expr, intrinsic, notNull, when } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import { valuesOf } from '../builder.js';
import { columnsRead, reductionOf, scanJob, spansOf } from './parts/job.js';
import { probesOf } from './parts/probes.js';
import { microsTo, rangeFrames, slideAlong, timeline } from './parts/timeline.js';
import type { InPlace, JobSql, JobTable } from './strategy.js';

/** RANGE frames over the events in order. They count in microseconds, so that either edge can be open or closed. */
export function frames(sql: JobSql): JobTable | InPlace {
  return sql.everyEvent ? overOwnRows(sql) : amongAnchors(sql);
}

function micros(time: Expr): Expr {
  return intrinsic('epochMicros', time);
}

function overOwnRows(sql: JobSql): InPlace {
  const { builder, job } = sql;
  const keys = valuesOf(job.events.entity);
  const time = job.events.time.moment.utc;
  const { windows, nameOf } = rangeFrames(spansOf(sql), keys, micros(time), microsTo, builder.windows);
  // A partition gathers the rows with no key, and a frame those with no time.
  const isEvent = allOf(...[...keys, job.events.time.column].map(notNull));
  const columns = job.measures.map((measure) => {
    const value = when(isEvent, builder.reduce(reductionOf(measure, { time }), nameOf(measure)));
    return [measure.id, { name: builder.hidden(measure.label), value }] as const;
  });
  return { columns: new Map(columns), windows };
}

function amongAnchors(sql: JobSql): JobTable {
  const { builder, timing } = sql;
  const events = scanJob(sql);
  const probes = probesOf(sql, events);
  const carried = columnsRead(sql, events, events.keys).map(({ name }) => name);
  const table = timeline(builder, { ...events, position: micros(events.time) }, carried, {
    ...probes,
    position: micros(timing.moment(builder.column('anchor')).utc),
  });
  const isEvent = expr`NOT ${builder.column('is_anchor')}`;
  return slideAlong(sql, table, events.keys, microsTo, (measure, window) =>
    builder.reduce(reductionOf(measure, events, isEvent), window),
  );
}
