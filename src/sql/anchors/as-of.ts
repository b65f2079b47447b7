import { call, cast, column, notNull, when } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import { entitySpans } from '../../plan/row-rule.js';
import type { AsOfAnchor, EventSet, StepOf } from '../../resolve/model.js';
import { kept, valuesOf } from '../builder.js';
import { edgeAt, sidesOf } from '../edges.js';
import { keyItems, scanEvents } from '../events.js';
import type { Select } from '../query.js';
import { type AnchorRows, type AnchorSql, type StepSql, timingFor } from './anchor.js';
import { type AsOfTiming, asOfTiming } from './as-of-times.js';
import { groupedRows } from './grouped-rows.js';
import { scanRange } from './scan-range.js';

/** Every entity at every time, from when the entity was first seen. The plan narrows that to the active ones. */
export function asOfAnchor(anchor: AsOfAnchor, own: EventSet, model: StepOf<'aggregate'>, step: StepSql): AnchorSql {
  const { builder } = step;
  const timing = asOfTiming(anchor, step);
  const { only } = timing;
  const rowsFrom = (table: string, keys: readonly string[]): AnchorRows =>
    groupedRows(
      builder,
      own,
      table,
      keys,
      { name: anchor.column, value: timing.shown(only ?? builder.column('anchor')) },
      only,
    );
  const rows = (): AnchorRows => {
    const keys = keyItems(builder, own).map(({ name }) => name);
    const seen = builder.name('first_seen');
    const firsts = model.body.sets
      .filter(({ parent }) => !parent)
      .map((set) => firstSeen(set, keys, anchor, model, timing, step));
    const [first, second] = firsts;
    const grouped = (from: string): Select => ({
      items: [...keys.map((key) => kept(key)), { name: seen, value: call('min', column(seen)) }],
      from,
      groupBy: keys.map((key) => column(key)),
    });
    const entities = builder.add('entities', {
      comment: 'Each entity, with the time of its first event.',
      ...(first && !second ? first : grouped(builder.add('entities_of_each_source', { unionAll: firsts }))),
    });
    const { end } = anchor.past;
    const sides = sidesOf(column(seen), (edge) =>
      edgeAt(edge, timing.moment(only ?? builder.column('anchor')), step.zone),
    );
    const since = anchor.entities === 'seen' && end ? sides.before(end) : notNull(column(seen));
    const items = [
      ...keys.map((key) => kept(key)),
      ...(only && keys.length > 0 ? [] : [builder.item('anchor', only ?? builder.column('anchor'))]),
    ];
    const listed = only && keys.length > 0 && !model.body.sets.some(({ knownAt }) => knownAt);
    const joins = only ? [] : [{ type: 'cross', table: timing.shared() } as const];
    return rowsFrom(
      listed
        ? entities
        : builder.add('anchors', {
            comment: 'The entities and times that may get a row.',
            items,
            from: entities,
            joins,
            where: since,
          }),
      keys,
    );
  };
  return { timing, rows, rowsFrom };
}

/** Each entity of a set, under the step's key names, with the moment from which an anchor can see it. */
function firstSeen(
  set: EventSet,
  keys: readonly string[],
  anchor: AsOfAnchor,
  model: StepOf<'aggregate'>,
  timing: AsOfTiming,
  { builder, inputs }: StepSql,
): Select {
  const spans = entitySpans(model, anchor, set);
  const events = scanEvents(
    builder,
    inputs,
    set,
    'history',
    [],
    scanRange(spans.length > 0 ? spans : [anchor.past], timingFor(set, timing, model.zone), set.zone),
  );
  const shownAs = (name: string): string =>
    (model.body.sets[0]?.entity[keys.indexOf(name)]?.name ?? name).toLowerCase();
  const position = (name: string): number => {
    const index = set.anchorKeys.findIndex((key) => keyName(key) === shownAs(name));
    return index < 0 ? keys.indexOf(name) : index;
  };
  const items = keys.map((name, index) => {
    const value = column(events.keys[position(name)] ?? name);
    // United with UUIDs, text would be cast, and any that is no UUID would stop the run.
    const amongText = model.body.sets[0]?.entity[index]?.value.type?.family === 'text';
    return {
      name,
      value: amongText && set.entity[position(name)]?.value.type?.name === 'UUID' ? cast(value, 'VARCHAR') : value,
    };
  });
  const { time, known } = events;
  const visible = known && anchor.entities !== 'all' ? when(notNull(known), call('greatest', time, known)) : time;
  return {
    items: [...items, builder.item('first_seen', call('min', visible))],
    from: events.table,
    groupBy: valuesOf(items),
  };
}

function keyName(key: Expr): string | undefined {
  return key.kind === 'column' ? key.name.toLowerCase() : key.args.map(keyName)[0];
}
