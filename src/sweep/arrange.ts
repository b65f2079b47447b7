import type { SweepTask, SweptEdge } from '../plan/sweep-task.js';
import { encode, rankCodes } from './codes.js';
import { type Column, columnOf, doublesOf, flat, type Table } from './columns.js';
import { listRows } from './listing.js';
import type { InParallel } from './parallel.js';
import { type Entities, sortRows } from './sort.js';
import { type EdgeTimes, timelineOf } from './timeline.js';

/** Events and anchors, each in order of entity and time. It is plain data, so that it can go to another thread. */
export interface Arranged {
  readonly task: SweepTask;
  readonly events: Entries & { readonly known?: Float64Array };
  readonly anchors: Entries & {
    /** Where all entities share the anchors: the table's row for each that an entity has. */
    readonly rows?: Int32Array;
  };
  readonly edges: ReadonlyMap<SweptEdge, EdgeTimes>;
  /** For an edge at a row, where the anchors are not the events: the numbers that order the rows of one time. */
  readonly places?: Record<'events' | 'anchors', Float64Array>;
  /** Where all entities share the anchors: for each entity, a row of the events' keys as they were read. */
  readonly examples?: Int32Array;
  /** The arrays that reducers make of the columns, which one thread makes for all. */
  readonly derived: Map<string, unknown>;
}

interface Entries extends Pick<Table, 'columns'> {
  readonly times: Float64Array;
  /** Where each entity's rows start, and after the last where they end. */
  readonly offsets: Int32Array;
}

/**
 * Sorts the tables in place, but for their keys. The two are one where every event is an anchor. With shared anchors,
 * entities are in order of key. `reserve` may throw, to refuse a large array.
 */
export async function arrange(
  task: SweepTask,
  events: Table,
  anchors: Table,
  reserve: (bytes: number) => void,
  inParallel: InParallel,
): Promise<Arranged> {
  const { listing, tiebreak, time, keys, known } = task;
  const { ofEvents, ofAnchors, examples } = entitiesOf(task, events, anchors);
  const timeline = timelineOf(task, events, anchors);
  const sort = async (table: Table, entities: Entities, times: Float64Array): Promise<Entries> => {
    const unused = table === anchors ? keys : [...keys, time];
    const columns = new Map([...table.columns].filter(([name]) => !unused.includes(name)));
    const moved = { times, columns: [...columns.values()], tiebreak: tiebreakIn(task, table) };
    return { columns, times, offsets: await sortRows({ ...entities, ...moved, chunks: table.chunks }, inParallel) };
  };
  const sorted = await sort(events, ofEvents, timeline.events);
  const own = ofAnchors ? await sort(anchors, ofAnchors, timeline.anchors) : sorted;
  const edges = new Map([...edgesOf(task)].map((edge) => [edge, timeline.edge(edge)]));
  const placesIn = (table: Table): Float64Array => doublesOf(flat(columnOf(table, tiebreak!)))!;
  return {
    task,
    events: { ...sorted, known: known === undefined ? undefined : timeline.known(flat(columnOf(events, known))) },
    anchors: listing ? { ...own, ...listRows(listing, sorted, anchors.rows, edges, reserve) } : own,
    edges,
    places: ofAnchors && tiebreakIn(task, anchors) && { events: placesIn(events), anchors: placesIn(anchors) },
    examples,
    derived: new Map(),
  };
}

/** The column that orders a table's rows of one time, if it has one. */
export function tiebreakIn({ tiebreak }: SweepTask, { columns }: Pick<Table, 'columns'>): Column | undefined {
  return tiebreak === undefined ? undefined : columns.get(tiebreak);
}

function edgesOf({ measures, listing }: SweepTask): Set<SweptEdge> {
  const windows = [...measures.map(({ window }) => window), ...(listing?.deciding ?? [])];
  return new Set(windows.flatMap(({ start, end, knownBy }) => [start, end, knownBy].flatMap((edge) => edge ?? [])));
}

/** For the events, and for the anchors unless they are the events. Shared anchors are all of one entity. */
function entitiesOf(
  { keys, listing, time }: SweepTask,
  events: Table,
  anchors: Table,
): { ofEvents: Entities; ofAnchors?: Entities; examples?: Int32Array } {
  const tables = listing || anchors === events ? [events] : [events, anchors];
  const columns = tables.map((table): Column[] => keys.map((name) => columnOf(table, name)));
  const {
    codes: [codes, own],
    count,
  } = encode(
    columns,
    tables.map(({ rows }) => rows),
  );
  if (listing) {
    const { rows: examples, ranks } = rankCodes(codes!, count, columns[0]!);
    const ofEvents = { codes: codes!, count: Math.max(1, examples.length), ranks };
    return { ofEvents, ofAnchors: { codes: new Int32Array(anchors.rows), count: 1 }, examples };
  }
  // An anchor with no time goes to one more entity, which has no events.
  const { valid } = columnOf(anchors, time);
  const timed = valid ? own?.map((code, row) => (valid[row] ? code : count)) : own;
  return { ofEvents: { codes: codes!, count: count + 1 }, ofAnchors: timed && { codes: timed, count: count + 1 } };
}
