import { allOf, cast, column, expr, operator, TRUE } from '../../expression/build.js';
import { atUtc, hasTime, type Moment } from '../../expression/clock.js';
import type { Expr } from '../../expression/tree.js';
import { fillRowValues, fillSlots } from '../../expression/walk.js';
import { sortable } from '../../functions/aggregates/sortable.js';
import { inputsOf } from '../../resolve/measures.js';
import type { Input, Measure, Placement, Step } from '../../resolve/model.js';
import { additionsOf } from '../../resolve/parts.js';
import { edgeAt, type Sides, sidesOf } from '../../sql/edges.js';
import { sameKeys } from '../../sql/events.js';
import { subquery } from '../../sql/query.js';
import { type Edge, eventCount } from '../../time/span.js';
import { UTC } from '../../time/zone.js';
import type { Session } from '../../engines/duckdb/session.js';
import { anchorTime } from '../lineage/row-times.js';
import { sqlOf } from '../lineage/queries.js';
import { columnsRead, conditionRules, type ExclusionRule, type EvidenceQuery, nullRules } from './evidence.js';
import { POSITION, ROW } from './pick-row.js';

/** The entity's events around a window. `unfiltered` is their input before the step's `where`. */
export async function windowQuery(
  session: Session,
  step: Step,
  placement: Placement,
  measures: readonly Measure[],
  unfiltered: string,
): Promise<EvidenceQuery> {
  const { events, span, ranking } = placement;
  const { time, knownAt, input, zone } = events;
  const anchor = anchorOf(step, zone);
  const at = (edge: Edge): Expr => edgeAt(edge, anchor, zone);
  const fill = (tree: Expr): Expr =>
    fillSlots(
      fillRowValues(tree, (value) => subquery(value, ROW)),
      { time: time.moment.utc, anchor: anchor.utc },
    );

  const ties = placement.order?.with(-1, column(POSITION));
  const sides = ties ? sidesOfRow(time.moment.utc, ties, at) : sidesOf(time.moment.utc, at);
  const rules: ExclusionRule[] = [{ passes: sqlOf(hasTime(time)), reason: 'has no time' }];
  rules.push({ passes: `${sqlOf(anchor.utc)} IS NOT NULL`, reason: 'the row has no time' });
  if (span.start) rules.push({ passes: sqlOf(sides.after(span.start)), reason: 'too early' });
  if (span.end) rules.push({ passes: sqlOf(sides.before(span.end)), reason: 'too late', excludesLater: true });
  if (knownAt && span.knownBy) {
    rules.push({ passes: sqlOf(sidesOf(knownAt.moment.utc, at).before(span.knownBy)), reason: 'not known yet' });
  }
  const added = additionsOf(step);
  rules.push(...conditionRules([...input.conditions, ranking?.among], added, fill));
  const order = [time.moment.utc, ...(ties ?? ranking?.tiebreak ?? [])].map(sqlOf);
  const count = eventCount(span);
  if (count !== undefined) {
    const competes = `(${rules.map(({ passes }) => `(${passes})`).join(' AND ')}) IS TRUE`;
    const rank = `rank() OVER (PARTITION BY ${competes} ORDER BY ${order.map((key) => `${key} ${span.forward ? 'NULLS FIRST' : 'DESC NULLS LAST'}`).join(', ')})`;
    rules.push({
      passes: `${rank} <= ${count}`,
      reason: `not among the ${span.forward ? 'next' : 'last'} ${count}`,
      excludesLater: span.forward,
    });
  }
  rules.push(...conditionRules([measures[0]?.condition], added, fill), ...nullRules(measures));

  const keys = [...events.entity, ...events.groupBy].map(({ value }) => value);
  const theirs = [...events.anchorKeys, ...events.groupBy.map(({ name }) => column(name))].map((key) =>
    subquery(key, ROW),
  );
  const own = sameKeys(events, keys, theirs);
  const times = [time, ...(knownAt ? [knownAt] : [])];
  const read = columnsRead([...measures.flatMap(inputsOf), ...input.conditions], input);
  const shown = times.map(
    ({ name, column: stored, moment }) =>
      [name, sqlOf(stored.type?.family === 'zoned' ? moment.wall : stored)] as const,
  );
  const columns = new Map([...shown, ...read.filter(([name]) => !times.some((one) => one.name === name))]);
  const itself = step.body.kind === 'repeat' && count === undefined;
  return {
    scope: await edgesText(session, placement, at),
    noun: 'event',
    from: itself ? ROW : `${ties ? withPositions(unfiltered, input) : unfiltered}${own ? ` WHERE ${sqlOf(own)}` : ''}`,
    order: [...order, ...columns.values()].map((key) => `${key} NULLS FIRST`).join(', '),
    columns,
    rules,
  };
}

/** For `ties: ordered`: at the picked row's own time, `ties` tell on which side of it an event is. */
function sidesOfRow(time: Expr, ties: readonly Expr[], at: (edge: Edge) => Expr): Sides {
  const byTime = sidesOf(time, at);
  const place = sortable([time, ...ties].map((value, index) => ({ name: `v${index}`, value, nullable: true })));
  const isPast = (edge: Edge): Expr => operator(edge.afterInstant ? '<=' : '<', place, subquery(place, ROW));
  return {
    after: (edge) => (edge.atRow ? expr`NOT ${isPast(edge)}` : byTime.after(edge)),
    before: (edge) => (edge.atRow ? isPast(edge) : byTime.before(edge)),
  };
}

/** Numbers the rows that `where` keeps, as the step's own rows are numbered. */
function withPositions(unfiltered: string, { conditions }: Input): string {
  const kept = sqlOf(allOf(...conditions) ?? TRUE);
  const position = `count(*) FILTER (WHERE ${kept}) OVER (ORDER BY ${POSITION}) AS ${POSITION}`;
  return `(SELECT * REPLACE (${position}) FROM (SELECT *, row_number() OVER () AS ${POSITION} FROM ${unfiltered}))`;
}

/** The picked row's anchor, on the clock of the events. */
function anchorOf(step: Step, zone: string): Moment {
  if (!('anchor' in step.body)) throw new TypeError('A window needs an anchor');
  const { wall, utc } = anchorTime(step.body.anchor, step).moment;
  return zone === step.zone ? { wall: subquery(wall, ROW), utc: subquery(utc, ROW) } : atUtc(subquery(utc, ROW), zone);
}

function tiesText({ afterInstant }: Edge, forward = false): string {
  const itself = afterInstant === forward ? '' : 'this row and ';
  return `At the row's own time: ${itself}the events ${forward ? 'after' : 'before'} it in order`;
}

async function edgesText(session: Session, { span, events }: Placement, at: (edge: Edge) => Expr): Promise<string[]> {
  const { time, knownAt, zone } = events;
  const ownEdge = [span.start, span.end].find((edge) => edge?.atRow);
  const textOf = async (edge: Edge | undefined): Promise<string> => {
    const [row] = edge
      ? await session.query(`SELECT ${sqlOf(cast(atUtc(at(edge), zone).wall, 'VARCHAR'))} AS wall`)
      : [];
    return typeof row?.wall === 'string' ? row.wall : 'NULL';
  };
  const upTo = async (name: string, edge: Edge): Promise<string> =>
    `${name} ${edge.afterInstant || edge.atRow ? '<=' : '<'} ${await textOf(edge)}`;
  const start = span.start
    ? `${await textOf(span.start)} ${span.start.afterInstant && !span.start.atRow ? '<' : '<='} `
    : '';
  const count = eventCount(span);
  const counted = count === undefined ? '' : `the ${span.forward ? 'first' : 'last'} ${count} with `;
  const edges = `${counted}${start}${span.end ? await upTo(time.name, span.end) : time.name}`;
  return [
    `Window ${span.name.replaceAll('_', ' ')}: ${edges}${zone === UTC ? '' : ` (${zone})`}`,
    ...(ownEdge ? [tiesText(ownEdge, span.forward)] : []),
    ...(knownAt && span.knownBy ? [`Known in time: ${await upTo(knownAt.name, span.knownBy)}`] : []),
  ];
}
