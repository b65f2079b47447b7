import { generate } from '../../compiler/generate.js';
import type { Session } from '../../engines/duckdb/session.js';
import { allOf, call, cast, column, expr, notNull, when } from '../../expression/build.js';
import { hasTime } from '../../expression/clock.js';
import type { Expr } from '../../expression/tree.js';
import { findAll } from '../../expression/walk.js';
import type { EventSet, Lookup, Model, Step } from '../../resolve/model.js';
import { showingAdded } from '../../resolve/parts.js';
import { stored } from '../../resolve/shape.js';
import { valuesOf } from '../../sql/builder.js';
import { cellOfTime } from '../../sql/events.js';
import { DAY_GRID } from '../../time/grid.js';
import { measureExpressions, print } from '../expressions.js';
import type { SharedStep } from '../layout.js';
import { type Tallies, tallyText, UNDATED } from './day-sums.js';

/** How to list the entities, where a row exists for an entity that has no event in its windows. */
export interface EntityListing {
  /** Only events from this day on count. */
  readonly from?: number;
  /** Whether an entity arrives only once one of its events is known. */
  readonly known: boolean;
  /** Whether the time of day of its arrival matters. */
  readonly timed: boolean;
}

/** The steps that give a set's rows as the anchored step reads them: parsed, filtered, and with their lookups. */
export function stepsGiving({ input, zone }: Pick<EventSet, 'input' | 'zone'>, earlier: readonly Step[]): Step[] {
  const { shape } = input;
  const nothing = { measures: [], horizons: [], added: [], features: [], outputs: [], dropped: [] };
  const read = showingAdded({ body: { kind: 'plain' }, path: [], input, zone, leading: shape, shape, ...nothing });
  return input.source ? [read] : [...earlier, read];
}

/** The columns of a set that can make a difference to the step. */
function columnsUsed({ body, measures }: SharedStep, set: EventSet): Expr[] {
  const own = measures.filter(({ placement }) => placement?.events === set).flatMap(measureExpressions);
  const trees = [...keysOf(set), set.time.column, ...(set.knownAt ? [set.knownAt.column] : []), ...own];
  const names = new Set(trees.flatMap((tree) => findAll(tree, 'column')).map(({ name }) => name.toLowerCase()));
  const added = set.input.added.flatMap(({ columns }) =>
    columns.map(({ name, value }) => ({ name, type: value.type })),
  );
  return [...set.input.shape.columns, ...added]
    .filter(({ name }) => body.kind === 'repeat' || names.has(name.toLowerCase()))
    .map(({ name, type }) => column(name, undefined, type));
}

/** Equal hashes mean equal values only within a type. */
export function typesUsed(step: SharedStep, set: EventSet): unknown {
  return columnsUsed(step, set).map(({ type }) => type);
}

/** Tallies the events of each day. */
export function tallyEvents(session: Session, rows: Model, step: SharedStep, set: EventSet): Promise<Tallies> {
  // Only `as_of` with `rows: true` keeps a row that is no event.
  const everyRow = step.body.kind === 'repeat' && step.body.anchor.kind === 'asOf';
  const day = print(dayOf(set.time.moment.utc, step.zone));
  const hash = print(hashOf(columnsUsed(step, set)));
  return tally(session, `SELECT ${day}, ${hash} ${fromRows(rows, everyRow ? undefined : isEvent(set))}`);
}

/** Tallies the entities by the day on which each is first seen. */
export function tallyArrivals(
  session: Session,
  rows: Model,
  zone: string,
  set: EventSet,
  listing: EntityListing,
): Promise<Tallies> {
  const time = set.time.moment.utc;
  const known = listing.known ? set.knownAt?.moment.utc : undefined;
  const arrival = call('min', known ? when(notNull(known), call('greatest', time, known)) : time);
  const inRange = listing.from === undefined ? undefined : expr`${dayOf(time, zone)} >= ${listing.from}`;
  const keys = keysOf(set);
  const items = [dayOf(arrival, zone), hashOf([...keys, listing.timed ? arrival : expr`0`])].map(print);
  const groups = keys.length > 0 ? `GROUP BY ${keys.map(print).join(', ')}` : '';
  const from = fromRows(rows, allOf(isEvent(set), inRange));
  return tally(session, `SELECT ${items.join(', ')} ${from} ${groups} HAVING ${print(notNull(arrival))}`);
}

/** Tallies a lookup's rows by the day on which a version starts. Its end counts on the day of the end alone. */
export async function tallyLookup(session: Session, model: Model, lookup: Lookup, zone: string): Promise<Tallies> {
  const { input, versions } = lookup;
  const rows = { ...model, steps: stepsGiving(lookup, []) };
  const isEnd = (name: string): boolean =>
    name === versions?.until?.name && !lookup.used.some((one) => one.name === name);
  const mentioned = input.shape.columns.filter(({ name }) => input.source?.request.mentions(name) ?? true);
  const columns = [...mentioned.filter(({ name }) => !isEnd(name)).map(stored), ...valuesOf(lookup.used)];
  const select = (time: Expr | undefined, values: readonly Expr[], where?: Expr): string =>
    `SELECT ${time ? print(dayOf(time, zone)) : 'NULL'}, ${print(hashOf(values))} ${fromRows(rows, where)}`;
  const until = versions?.until;
  const ends = until ? [select(until.moment.utc, [...columns, until.column], notNull(until.column))] : [];
  return tally(session, [select(versions?.time.moment.utc, columns), ...ends].join(' UNION ALL '));
}

async function tally(session: Session, daysAndHashes: string): Promise<Tallies> {
  const rows = await session.query(`
    SELECT coalesce(CAST(day AS VARCHAR), '${UNDATED}') AS day, count(*) AS count, CAST(sum(hash) AS VARCHAR) AS hash
    FROM (${daysAndHashes}) AS hashed(day, hash) GROUP BY hashed.day`);
  return Object.fromEntries(
    rows.map(({ day, count, hash }) => [String(day), tallyText({ count: Number(count), hash: BigInt(String(hash)) })]),
  );
}

function fromRows(rows: Model, condition: Expr | undefined): string {
  const { sql } = generate(rows, { sort: false });
  return `FROM (\n${sql}\n)${condition ? ` WHERE ${print(condition)}` : ''}`;
}

function keysOf({ entity, groupBy }: EventSet): Expr[] {
  return [...entity, ...groupBy].map(({ value }) => value);
}

function isEvent({ entity, time }: EventSet): Expr | undefined {
  return allOf(...entity.map(({ value }) => notNull(value)), hasTime(time));
}

function dayOf(utc: Expr, zone: string): Expr {
  return cellOfTime(DAY_GRID, utc, zone);
}

/** DuckDB gives some unequal intervals and nested values one hash, so those go as text. The outer hash mixes the bits. */
function hashOf(values: readonly Expr[]): Expr {
  const asText = ['interval', 'list', 'struct', 'other'];
  const plain = values.map((value) => (asText.includes(value.type?.family ?? '') ? cast(value, 'VARCHAR') : value));
  return call('hash', call('hash', ...plain));
}
