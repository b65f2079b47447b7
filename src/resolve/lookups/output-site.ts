import { slot, typed } from '../../expression/build.js';
import { shifted } from '../../expression/clock.js';
import { TIMESTAMP } from '../../expression/data-type.js';
import type { Expr } from '../../expression/tree.js';
import { NO_SHIFT } from '../../time/units.js';
import { dottedName } from '../keys.js';
import type { EventSet, Input, Key, SharedAnchor } from '../model.js';
import { asRead, type Shape } from '../shape.js';
import type { Site } from './site.js';

const ANCHOR = typed(slot('anchor'), TIMESTAMP);

/** The rows of an `as_of`, `sliding` or `panel` step. The last two ask at the last moment inside. */
export function anchoredSite(anchor: SharedAnchor, events: EventSet, leading: Shape): Site {
  const { entity, groupBy, input, zone } = events;
  const time = anchor.kind === 'asOf' ? ANCHOR : shifted(ANCHOR, { ...NO_SHIFT, micros: -1 });
  const aliases = [...entity, ...groupBy].flatMap(({ name, nested }) => {
    const found = nested && leading.known(name);
    return found ? [[dottedName(nested).toLowerCase(), asRead(found, zone)] as const] : [];
  });
  return { shape: leading, input, added: [], time: () => time, output: true, aliases: new Map(aliases) };
}

/** The groups of a `regroup` step. All rows of a group have its keys, so the lookup is made for the rows. */
export function groupSite(keys: readonly Key[], input: Input, leading: Shape, zone: string): Site {
  const aliases = keys.flatMap(({ name, nested, value }): [string, Expr][] => {
    const read = value.kind === 'column' ? asRead(value, zone) : value;
    return [name, ...(nested ? [dottedName(nested)] : [])].map((one) => [one.toLowerCase(), read]);
  });
  return { shape: leading, input, added: input.added, time: () => undefined, output: true, aliases: new Map(aliases) };
}
