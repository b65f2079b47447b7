import type { SpecPath } from '../../diagnostics/problem.js';
import type { AsOfSpec } from '../../spec/schema.js';
import { durationOf } from '../../time/duration.js';
import { spanOf } from '../../time/span.js';
import { lengthRange } from '../../time/units.js';
import { ALL_TIME, isForward, parseDuration } from '../../time/window.js';
import type { WrittenTime } from '../../time/written-time.js';
import { type Context, overLimit } from '../context.js';
import type { AsOfAnchor, AsOfTimes } from '../model.js';
import { itemsOf, type Settings } from '../settings.js';
import { checkOrder, readTime, roughExtent } from './time-range.js';

const TODAY: WrittenTime = { kind: 'today' };

export function resolveAsOf(spec: AsOfSpec, path: SpecPath, settings: Settings, context: Context): AsOfAnchor {
  const times =
    typeof spec === 'object' && !Array.isArray(spec) ? readRange(spec, path, context) : readList(spec, path, context);
  const written = times.kind === 'list' ? times.times : [times.from];
  const dates =
    written.every(({ kind }) => kind === 'date' || kind === 'today') &&
    (times.kind === 'list' || times.every.micros === 0);
  const closed = settings.closed?.value ?? 'left';
  const past = spanOf(ALL_TIME, closed);
  const backward = (settings.windows ?? [])
    .filter(({ value }) => !isForward(value))
    .map(({ value }) => spanOf(value, closed));
  const windows = backward.length > 0 ? backward : [past];
  return { kind: 'asOf', column: 'as_of', times, dates, past, windows, entities: settings.entities?.value ?? 'seen' };
}

function readList(spec: string | number | readonly (string | number)[], path: SpecPath, context: Context): AsOfTimes {
  const times = itemsOf(spec, path).map((item) => readTime(item.value, item.path, context) ?? TODAY);
  const distinct = new Map(
    times.map((time) => [time.kind === 'today' ? 'today' : `${time.kind} ${time.micros}`, time]),
  );
  return { kind: 'list', times: [...distinct.values()] };
}

function readRange(
  spec: Record<'from' | 'to' | 'every', string | number>,
  path: SpecPath,
  context: Context,
): AsOfTimes {
  const from = readTime(spec.from, [...path, 'from'], context);
  const to = readTime(spec.to, [...path, 'to'], context);
  const every = context.attempt({ path: [...path, 'every'] }, () => parseDuration(String(spec.every)));
  checkOrder({ from, to }, spec, path, context);
  const count = every && from && to ? roughExtent(from, to) / lengthRange(every)[1] + 1 : 0;
  if (Math.floor(count) > context.limits.periods) {
    const problem = overLimit(
      'periods',
      context.limits,
      count,
      'This range has about # times',
      /^\d+m$/.test(every?.name ?? '')
        ? `\`${every?.name}\` means minutes: for months write \`${every?.name}o\``
        : 'Shorten it or lengthen `every`',
    );
    context.report({ ...problem, place: { path, onKey: true } });
  }
  return { kind: 'range', from: from ?? TODAY, to: to ?? TODAY, every: every ?? durationOf(1, 'd') };
}
