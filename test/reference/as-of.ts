import { addCalendar, parseLength, scale } from './calendar.js';
import type { AsOf, Expected } from './spec.js';
import type { Step } from './step.js';
import { parseTime, type Row, Time } from './values.js';
import { held, isForward, parseWindow, type Window } from './windows.js';
import type { Moment, Zone } from './zone.js';

export function asOfTimes(asOf: AsOf, zone: Zone): Time[] {
  if (typeof asOf === 'string' || Array.isArray(asOf)) return [asOf].flat().map(parseTime);
  const [from, to, every] = [parseTime(asOf.from), parseTime(asOf.to), parseLength(asOf.every)];
  const start = zone.momentOf(from);
  const times: Time[] = [];
  for (let k = 0; ; k++) {
    const length = scale(every, k);
    const onCalendar = new Time(from.type === 'DATE' ? 'DATE' : 'TIMESTAMP', addCalendar(start.wall, length));
    const base = every.months || every.days ? zone.momentOf(onCalendar) : start;
    const instant = base.instant + length.elapsed;
    if (instant > zone.momentOf(to).instant) return times;
    times.push(from.type === 'DATE' && every.elapsed === 0 ? onCalendar : new Time('TIMESTAMPTZ', instant));
  }
}

function hasRow(step: Step, keyed: Row, anchor: Moment): boolean {
  const { entities, closed = 'left' } = step.spec;
  if (entities === 'all') return true;
  const streams = step.streams.filter(({ parentKeys }) => !parentKeys);
  const isBackward = ({ window, lookup }: { window: Window; lookup?: string }): boolean =>
    !lookup && !isForward(window);
  const past = [{ window: parseWindow('all'), closed }];
  const listed = (step.spec.windows ?? []).map((text) => ({ window: parseWindow(text), closed })).filter(isBackward);
  const onlyTargets = !streams.some(({ columns }) => columns.some(isBackward));
  return streams.some(({ eventsOf, columns }) => {
    const active = onlyTargets ? (listed.length > 0 ? listed : past) : columns.filter(isBackward);
    const deciding = entities === 'active' ? active : past;
    return deciding.some((one) => held(eventsOf(keyed), one.window, anchor, one.closed, step.zone).length > 0);
  });
}

function windowFlags(step: Step, row: Row, anchor: Moment): Row {
  const flags = step.main.columns.map((column) => {
    const events = step.windowOf(step.main, column, row, anchor);
    return [column.name, events.some((event) => event.row === row)];
  });
  return Object.fromEntries(flags);
}

export function evaluateAsOf(step: Step, asOf: AsOf): Expected {
  const { spec, zone, input } = step;
  const times = asOfTimes(asOf, zone);
  const type = times.every((time) => time.type === 'DATE') ? 'DATE' : 'TIMESTAMP';
  const rows = times.flatMap((time) => {
    const anchor = zone.momentOf(time);
    const as_of = new Time(type, anchor.wall);
    if (spec.rows) return input.rows.map((row) => ({ ...row, as_of, ...windowFlags(step, row, anchor) }));
    return step
      .keyRows()
      .filter((keyed) => hasRow(step, keyed, anchor))
      .map((keyed) => ({ ...keyed, as_of, ...step.featuresAt(keyed, anchor) }));
  });
  return spec.rows ? step.ungrouped([...Object.keys(input.types), 'as_of'], rows) : step.grouped('as_of', rows);
}
