import { allOf, column, expr, intrinsic, notNull, TRUE, when } from '../../expression/build.js';
import { assumingFinite, hasTime } from '../../expression/clock.js';
import type { Expr } from '../../expression/tree.js';
import { resultType } from '../../functions/reducers.js';
import { valuesOf } from '../builder.js';
import { columnsRead, measureName, reductionOf, scanJob, spansOf } from './parts/job.js';
import { anchorTimesOf } from './parts/anchor-times.js';
import { framesToRow } from './parts/row-frames.js';
import { IN_MICROSECONDS, rangeFrames, slideAlong, timeline } from './parts/timeline.js';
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
  const time = assumingFinite(job.events.time.moment.utc);
  // Rows with no time sort last or first, where a frame could reach them.
  const partitionBy = spansOf(sql).some(({ end, latest }) => !end || latest) ? [...keys, notNull(micros(time))] : keys;
  const place = job.measures[0]?.placement.order?.[0];
  const { windows, nameOf } = place
    ? framesToRow(spansOf(sql), partitionBy, micros(time), place, builder.windows)
    : rangeFrames(spansOf(sql), partitionBy, micros(time), IN_MICROSECONDS, builder.windows);
  // Rows with no key share a partition, and rows with no time share a frame. Neither kind has any events.
  const isEvent = allOf(...keys.map(notNull), hasTime(job.events.time)) ?? TRUE;
  const flag = { name: builder.hidden('has_key_and_time'), value: isEvent };
  const columns = [flag];
  const values = new Map<number, Expr>();
  for (const measure of job.measures) {
    const name = builder.hidden(measureName(measure));
    columns.push({ name, value: builder.reduce(reductionOf(measure, { time }), nameOf(measure)) });
    values.set(measure.id, when(column(flag.name), column(name, undefined, resultType(measure))));
  }
  return { columns, values, windows };
}

function amongAnchors(sql: JobSql): JobTable {
  const { builder, timing } = sql;
  const events = scanJob(sql);
  const anchors = anchorTimesOf(sql, events);
  const carried = columnsRead(sql, events, events.keys).map(({ name }) => name);
  const table = timeline(builder, { ...events, position: micros(events.time) }, carried, {
    ...anchors,
    position: micros(timing.moment(builder.column('anchor')).utc),
  });
  const isEvent = expr`NOT ${builder.column('is_anchor')}`;
  return slideAlong(sql, table, events.keys, IN_MICROSECONDS, (measure, window) =>
    builder.reduce(reductionOf(measure, events, isEvent), window),
  );
}
