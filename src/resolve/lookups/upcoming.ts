import type { Context } from '../context.js';
import { keysOf } from '../hindsight.js';
import { inputsOf } from '../measures.js';
import type { Step } from '../model.js';
import { lookupsIn } from '../parts.js';
import { neededBy } from './additions.js';

/**
 * A version is chosen once for each event, at the event's time. For an upcoming event that is after the anchor, so the
 * version may not have started or arrived by then.
 */
export function checkUpcomingLookups({ body, measures }: Step, context: Context): void {
  const decidingRows = 'anchor' in body && body.anchor.kind === 'sliding' ? body.anchor.longest : [];
  const reported = new Set<string>();
  for (const reader of [...measures, ...decidingRows.map((placement) => ({ placement }))]) {
    if (!reader.placement?.span.forward || !reader.placement.span.knownBy) continue;
    const { events, span } = reader.placement;
    const trees = [...('args' in reader ? inputsOf(reader) : []), ...events.input.conditions, ...keysOf(events)];
    for (const { name, path, versions } of lookupsIn(neededBy(trees, events.input.added))) {
      if (!versions || reported.has(name)) continue;
      reported.add(name);
      context.report({
        code: 'unsupported',
        message: `The window \`${span.name.replace('_', ' ')}\` cannot read the lookup \`${name}\` for each event: its versions at those times are not known at the anchor.`,
        hint: `For the version at the anchor, write \`anchor(${name}.…)\`. For the one at the booking, look it up in an earlier step with \`time: ${events.knownAt?.name ?? '<the known_at column>'}\`. For a target, write \`next\`.`,
        place: { path, onKey: true },
      });
    }
  }
}
