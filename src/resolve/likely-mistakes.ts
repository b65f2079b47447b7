import { findAll } from '../expression/walk.js';
import { listOf } from '../spec/lists.js';
import type { Spec } from '../spec/schema.js';
import type { Duration } from '../time/duration.js';
import type { SourcedGroup } from './aggregation.js';
import type { Context } from './context.js';
import type { Draft } from './expand.js';
import type { Step } from './model.js';

/** Warns of what is valid, but almost never meant. */
export function warnOfLikelyMistakes(step: Step, drafts: readonly Draft<SourcedGroup>[], context: Context): void {
  for (const { window, group } of drafts) {
    const time = group.events?.time;
    if (!window || time?.column.type?.family !== 'date') continue;
    const { value } = window;
    for (const length of ['length' in value ? value.length : undefined, value.offset])
      if (length) warnOfMinutes(length, time.name, context);
  }
  for (const { frame } of step.measures) {
    const [key] = frame?.bounds?.type === 'range' && frame.orderBy[0] ? findAll(frame.orderBy[0].value, 'column') : [];
    if (key?.type?.family !== 'date') continue;
    for (const bound of [frame?.bounds?.start, frame?.bounds?.end]) {
      const distance = typeof bound === 'object' ? bound.distance : undefined;
      const [count] = distance?.kind === 'interval' && distance.unit === 'MINUTE' ? distance.args : [];
      if (count?.kind === 'literal') warnOfMinutes({ name: `${count.value}m` }, key.name, context);
    }
  }
  const { body } = step;
  if (body.kind !== 'aggregate' || body.anchor.kind !== 'asOf') return;
  const { times, entities } = body.anchor;
  const time = body.sets[0]?.time;
  if (times.kind === 'range' && time?.column.type?.family === 'date') warnOfMinutes(times.every, time.name, context);
  const unbounded = step.measures.find(
    ({ placement, carried }) => placement?.span.knownBy && !placement.span.start && !carried,
  );
  if (entities === 'active' && unbounded?.placement) {
    const window = unbounded.placement.span.name.replaceAll('_', ' ');
    context.warnings.add(
      `\`entities: active\` keeps every entity seen so far, because \`${unbounded.label}\` has the window \`${window}\`, which has no start. To keep only recent ones, count their events over a window, and filter on that count in a later step.`,
    );
  }
}

export function warnOfIdleTies({ ties, as_of, steps }: Spec, context: Context): void {
  const all = steps ? listOf(steps) : [{ ties, as_of }];
  const idle = all.some((step) => step.ties === 'ordered' && step.as_of !== 'each_row');
  if (idle || (ties === 'ordered' && !all.some((step) => step.as_of === 'each_row')))
    context.warnings.add(
      '`ties: ordered` changes nothing here: it is for `as_of: each_row`. To order events with one time, use `tiebreak`.',
    );
}

/** `3m` is three minutes, which a DATE column cannot tell apart. */
function warnOfMinutes({ name }: Pick<Duration, 'name'>, dateColumn: string, context: Context): void {
  const [, count] = /^(\d{1,3})m$/.exec(name) ?? [];
  if (count === undefined) return;
  context.warnings.add(
    `\`${name}\` means minutes, and \`${dateColumn}\` holds only dates. For months, write \`${name}o\`.`,
  );
}
