import { allOf, boolean, column, expr, notNull, NULL, plus } from '../../expression/build.js';
import { hasTime } from '../../expression/clock.js';
import type { Expr } from '../../expression/tree.js';
import type { EventSet, Limits, PanelAnchor } from '../../resolve/model.js';
import { gridOfPeriods } from '../../time/period-kind.js';
import type { StepSql } from '../anchors/anchor.js';
import { withinBoundaries } from '../anchors/grid-timing.js';
import { panelAnchor, panelBoundaries, periodCode } from '../anchors/panel.js';
import { kept, qualify, valuesOf } from '../builder.js';
import { cellOfTime, sameKeys } from '../events.js';
import { ALL_COLUMNS, type Item, type Select } from '../query.js';
import type { Base } from './step.js';

/** The rows in range, tagged with their periods, and any filler rows. */
export function panelRows(anchor: PanelAnchor, events: EventSet, limits: Limits, step: StepSql): Base {
  const { builder, inputs, zone } = step;
  const { table, hidden, order } = inputs.readFor(events.input, step.ordered);
  const key = builder.hidden('anchor');
  const end = plus(cellOfTime(gridOfPeriods(anchor.period), events.time.moment.utc, zone), 1);
  const isEvent = [...valuesOf(events.entity).map(notNull), hasTime(events.time)];
  const tagged = builder.add('tagged', {
    comment: 'Each row in range, with the end of its period, counted in periods from 1970.',
    items: [ALL_COLUMNS, { name: key, value: end }],
    from: table,
    where: allOf(...isEvent, withinBoundaries(end, panelBoundaries(anchor, zone))),
  });
  const added = [...hidden, key];
  const sortedBy = [...valuesOf(events.entity), column(key), ...valuesOf(events.groupBy)];
  return {
    from: { from: anchor.fill ? withFillers(tagged, added, anchor, events, limits, step) : tagged },
    computed: [periodCode(anchor, column(key))],
    hidden: added,
    order: [...sortedBy, ...(order ?? []).map((name) => column(name))],
    valueOf: () => NULL,
  };
}

/** An outer join makes the fillers, as it gives NULLs of the right types in columns that may be unknown. */
function withFillers(
  tagged: string,
  added: readonly string[],
  anchor: PanelAnchor,
  events: EventSet,
  limits: Limits,
  step: StepSql,
): string {
  const { builder } = step;
  const rows = panelAnchor(anchor, events, limits, step).rows(undefined);
  const grid = builder.tableOf(rows.relation.table, 'anchors');
  const names = [...valuesOf([...events.entity, ...events.groupBy]).map(nameOf), added.at(-1) ?? ''];
  const values = [...rows.keysOf(events), rows.key].map((value) => qualify(value, grid));
  const replace = names.map((name, index) => ({ name, value: values[index] ?? NULL }));
  const { shape } = events.input;
  const items: Item[] = shape.open
    ? [{ star: true, table: tagged, replace }]
    : [...shape.names, ...added].map((name) => replace.find((one) => one.name === name) ?? kept(name, tagged));
  const joinedOn = (on: Expr | undefined): Select => ({
    items,
    from: grid,
    joins: [{ type: 'left', table: tagged, on }],
  });
  const own = names.map((name) => column(name, tagged));
  const samePeriod = allOf(
    sameKeys(events, values.slice(0, -1), own),
    expr`${values.at(-1) ?? NULL} = ${own.at(-1) ?? NULL}`,
  );
  const everyPeriod = { unionAll: [{ items: [ALL_COLUMNS], from: tagged }, joinedOn(boolean(false))] };
  return builder.add('filled', {
    comment: 'The rows, and filler rows that have only an entity and a period.',
    ...(anchor.fill === 'gaps' ? joinedOn(samePeriod) : everyPeriod),
  });
}

function nameOf(key: Expr): string {
  return key.kind === 'column' ? key.name : '';
}
