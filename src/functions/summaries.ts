import { cast, divide, expr, field, intrinsic, plus, struct, typed } from '../expression/build.js';
import { microsBetween } from '../expression/clock.js';
import { type DataType, DOUBLE, structOfType, TIMESTAMP } from '../expression/data-type.js';
import { letIn } from '../expression/once.js';
import type { Expr } from '../expression/tree.js';
import { itemAt, sorted } from './aggregates/sortable.js';
import type { Reduce, Reducer } from './reducers.js';

/**
 * A struct that describes one part of a window, for a reducer whose partial results no aggregate of SQL can merge.
 * Each part is measured from its own mean or its own latest time, so nothing large is subtracted and nothing overflows.
 */
export interface Summary {
  type(...args: Expr[]): DataType;
  /** Of some events. */
  start(reduce: Reduce, ...args: Expr[]): Expr;
  /** Of several parts, each described in `part`. */
  merge(reduce: Reduce, part: Expr, ...args: Expr[]): Expr;
}

type Fields = Readonly<Record<string, Expr>>;

function structOf(fields: Fields): Expr {
  return struct(Object.entries(fields));
}

function doubles(...names: string[]): { name: string; type: DataType }[] {
  return names.map((name) => ({ name, type: DOUBLE }));
}

/** The sum of a term for each item of a list. */
export function sumOver(list: Expr, term: (item: Expr) => Expr): Expr {
  return typed(expr`@listSum(@listMap(${list}, item -> ${term(typed(expr`item`, list.type?.element))}))`, DOUBLE);
}

/** A struct made from some aggregates. They are gathered first, as an aggregate cannot stand inside a lambda. */
function from<Given extends Fields>(aggregates: Given, make: (values: Given) => Fields): Expr {
  return letIn('whole', structOf(aggregates), (whole) => {
    const values = Object.keys(aggregates).map((name) => [name, field(whole, name)]);
    return structOf(make(Object.fromEntries(values) as Given));
  });
}

function meanOfParts(reduce: Reduce, part: Expr, name: string): Expr {
  return divide(reduce('sum', expr`${field(part, 'n')} * ${field(part, name)}`), reduce('sum', field(part, 'n')));
}

/** Chan's formula: the spread within the parts, plus the spread of their means. */
export function covarianceOfParts(parts: Expr, count: Expr, meanX: Expr, meanY: Expr): Expr {
  const term = (part: Expr): Expr =>
    expr`${part}.n * (${part}.covariance + (${part}.mean_x - ${meanX}) * (${part}.mean_y - ${meanY}))`;
  return divide(sumOver(parts, term), count);
}

const COVARIANCE: Summary = {
  type: () => structOfType(doubles('n', 'mean_x', 'mean_y', 'covariance')),
  start: (reduce, x, y) =>
    structOf({
      n: cast(reduce('count', x), 'DOUBLE'),
      mean_x: reduce('avg', x),
      mean_y: reduce('avg', y),
      covariance: reduce('covariance', x, y),
    }),
  merge: (reduce, part) =>
    from(
      {
        parts: reduce('collect', part),
        n: reduce('sum', field(part, 'n')),
        mean_x: meanOfParts(reduce, part, 'mean_x'),
        mean_y: meanOfParts(reduce, part, 'mean_y'),
      },
      ({ parts, ...all }) => ({ ...all, covariance: covarianceOfParts(parts, all.n, all.mean_x, all.mean_y) }),
    ),
};

export function momentOfValues(values: Expr, count: Expr, mean: Expr, order: number): Expr {
  return divide(
    sumOver(values, (value) => expr`pow(${value} - ${mean}, ${order})`),
    count,
  );
}

/** Pébay's formula: each part's moments are moved from its own mean to that of the whole. */
export function momentOfParts(parts: Expr, count: Expr, mean: Expr, order: number): Expr {
  const moved = (part: Expr): Expr => {
    const gap = expr`${part}.mean - ${mean}`;
    if (order === 2) return expr`${part}.m2 + pow(${gap}, 2)`;
    if (order === 3) return expr`${part}.m3 + 3 * ${part}.m2 * ${gap} + pow(${gap}, 3)`;
    return expr`${part}.m4 + 4 * ${part}.m3 * ${gap} + 6 * ${part}.m2 * pow(${gap}, 2) + pow(${gap}, 4)`;
  };
  return divide(
    sumOver(parts, (part) => expr`${part}.n * ${moved(part)}`),
    count,
  );
}

function moments(items: Expr, n: Expr, mean: Expr, momentOf: typeof momentOfParts): Expr {
  return from({ items, n, mean }, ({ items: list, ...all }) => {
    const moment = (order: number): Expr => momentOf(list, all.n, all.mean, order);
    return { ...all, m2: moment(2), m3: moment(3), m4: moment(4) };
  });
}

const MOMENTS: Summary = {
  type: () => structOfType(doubles('n', 'mean', 'm2', 'm3', 'm4')),
  start: (reduce, x) =>
    moments(reduce('collect', x), cast(reduce('count', x), 'DOUBLE'), reduce('avg', x), momentOfValues),
  merge: (reduce, part) =>
    moments(reduce('collect', part), reduce('sum', field(part, 'n')), meanOfParts(reduce, part, 'mean'), momentOfParts),
};

/** The weight at the time `until` of what happened at the time `since`. */
export function decay(since: Expr, until: Expr, halfLife: Expr): Expr {
  return typed(expr`pow(0.5, ${divide(microsBetween(since, until), halfLife)})`, DOUBLE);
}

/** The sum of one field of some parts, each decayed to the time `until`. A single event has a weight of 1. */
export function decayedField(parts: Expr, name: 'total' | 'weight', until: Expr, halfLife: Expr): Expr {
  return sumOver(parts, (part) => {
    const weight = decay(field(part, 'latest'), until, halfLife);
    return part.type?.fields?.some((one) => one.name === name) ? expr`${field(part, name)} * ${weight}` : weight;
  });
}

/** Events as parts of their own. */
export function timedValues(reduce: Reduce, x: Expr, time: Expr): Expr {
  return reduce('collect', structOf({ latest: time, total: x }));
}

function decayed(parts: Expr, latest: Expr, halfLife: Expr): Expr {
  return from({ parts, latest }, (all) => ({
    latest: all.latest,
    total: decayedField(all.parts, 'total', all.latest, halfLife),
    weight: decayedField(all.parts, 'weight', all.latest, halfLife),
  }));
}

const DECAYED: Summary = {
  type: () => structOfType([{ name: 'latest', type: TIMESTAMP }, ...doubles('total', 'weight')]),
  start: (reduce, x, time, halfLife) => decayed(timedValues(reduce, x, time), reduce('max', time), halfLife),
  merge: (reduce, part, _x, _time, halfLife) =>
    decayed(reduce('collect', part), reduce('max', field(part, 'latest')), halfLife),
};

/** What a row adds to an area: its value, held until the next. One that is replaced at once adds nothing, even if infinite. */
function heldUntil(row: Expr, next: Expr): Expr {
  const length = microsBetween(field(row, 'event_time'), field(next, 'event_time'));
  return expr`${field(row, 'value')} * nullif(${length}, 0)`;
}

/** The sum of a term for each item of a list and the one that sorts after it, which for the last is NULL. */
function sumOverNeighbours(list: Expr, term: (item: Expr, next: Expr) => Expr): Expr {
  return letIn('ordered', sorted(list), (ordered) =>
    sumOver(intrinsic('listPositions', ordered), (at) => term(itemAt(ordered, at), itemAt(ordered, plus(at, 1)))),
  );
}

export function areaOfRows(rows: Expr): Expr {
  return sumOverNeighbours(rows, heldUntil);
}

/** The parts must not overlap in time. A single row has no area, and its NULL is skipped. */
export function areaOfParts(parts: Expr): Expr {
  return sumOverNeighbours(
    parts,
    (part, next) =>
      expr`coalesce(${field(part, 'area')}, 0) + coalesce(${heldUntil(field(part, 'last_row'), field(next, 'first_row'))}, 0)`,
  );
}

const AREA: Summary = {
  type: ({ type }) => structOfType([{ name: 'first_row', type }, { name: 'last_row', type }, ...doubles('area')]),
  start: (reduce, row) =>
    structOf({ first_row: reduce('min', row), last_row: reduce('max', row), area: areaOfRows(reduce('collect', row)) }),
  merge: (reduce, part) =>
    structOf({
      first_row: reduce('min', field(part, 'first_row')),
      last_row: reduce('max', field(part, 'last_row')),
      area: areaOfParts(reduce('collect', part)),
    }),
};

/** As a partial result, one of these reducers stands for its summary. Over a window it gives their list. */
export const SUMMARIES: Partial<Record<Reducer, Summary>> = {
  covariance: COVARIANCE,
  moment: MOMENTS,
  decayedAvg: DECAYED,
  area: AREA,
};
