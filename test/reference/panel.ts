import { addCalendar, DAY, parseLength, PERIOD_LENGTHS, periodCode, periodStart } from './calendar.js';
import type { Expected, Panel } from './spec.js';
import type { Step } from './step.js';
import { parseTime, project, type Row } from './values.js';
import type { Anchor, Event } from './windows.js';
import type { Zone } from './zone.js';

export type Period = Anchor & { periodStart: number; smvTime: string };

/** The periods from the one that holds the wall-clock reading `from` to the one that holds `to`. */
export function periodsBetween({ unit, week_start }: Panel, from: number, to: number, zone: Zone): Period[] {
  const periods: Period[] = [];
  for (let start = periodStart(from, unit, week_start); start <= to;) {
    const end = addCalendar(start, parseLength(PERIOD_LENGTHS[unit]));
    const smvTime = periodCode(start, unit, week_start);
    periods.push({ ...zone.atWall(end), lastInside: end - 1, periodStart: zone.boundaryAt(start), smvTime });
    start = end;
  }
  return periods;
}

function eventsIn(period: Period, events: Event[]): Event[] {
  return events.filter(({ instant }) => instant >= period.periodStart && instant < period.instant);
}

function periodsOf({ main: { events }, zone }: Step, panel: Panel): Period[] {
  if (events.length === 0) return [];
  const instants = events.map(({ instant }) => instant);
  const [first, last] = [Math.min(...instants), Math.max(...instants)];
  const from = panel.from ? parseTime(panel.from).micros : first - 2 * DAY;
  const to = panel.to ? parseTime(panel.to).micros : last + 2 * DAY;
  return periodsBetween(panel, from, to, zone).filter(
    (period) => (panel.from || period.instant > first) && (panel.to || period.periodStart <= last),
  );
}

export function evaluatePanel(step: Step, panel: Panel): Expected {
  const { fill = true } = panel;
  const periods = periodsOf(step, panel);
  const inputColumns = Object.keys(step.input.types);
  const rows = step.keyRows().flatMap((keyed) => {
    const events = step.main.eventsOf(keyed);
    if (periods.every((period) => eventsIn(period, events).length === 0)) return [];
    return periods.flatMap((period): Row[] => {
      const { smvTime } = period;
      if (fill === 'since_first' && events.every(({ instant }) => instant >= period.instant)) return [];
      const inside = eventsIn(period, events);
      if (step.spec.features) {
        return fill || inside.length > 0 ? [{ ...keyed, smvTime, ...step.featuresAt(keyed, period) }] : [];
      }
      const fillers =
        fill === true || fill === 'since_first' || (fill === 'gaps' && inside.length === 0)
          ? [project(keyed, inputColumns)]
          : [];
      return [...inside.map(({ row }) => row), ...fillers].map((row) => ({ ...row, smvTime }));
    });
  });
  return step.spec.features ? step.grouped('smvTime', rows) : step.ungrouped([...inputColumns, 'smvTime'], rows);
}
