import { DAY, floorTo, HOUR, MINUTE } from '../../reference/calendar.js';
import { type Row, type Table, Time, type TimeType, type Value } from '../../reference/values.js';
import { type Anchor, edgesOf, parseWindow } from '../../reference/windows.js';
import type { Dice } from './dice.js';
import type { Scene } from './scene.js';

/** Few values each, so that ties are common. The two large numbers are one as a FLOAT. */
const KEY_COLUMNS: Record<string, [string, Value[]]> = {
  u: ['INTEGER', [1, 1, 1, 1, 1, 1, 2 ** 24, 2 ** 24, 2 ** 24, 2 ** 24 + 1, null]],
  k: ['VARCHAR', ['p', 'p', 'p', 'p', 'p', 'p', 'q', 'q', null]],
};

const VALUE_COLUMNS: Record<string, [string, Value[]]> = {
  g: ['VARCHAR', ['m', 'm', 'n', null]],
  seq: ['INTEGER', [1, 2, 3, null]],
  i: ['INTEGER', [-2, 0, 0, 1, 1, 3, 5, 11, null, null]],
  x: ['DOUBLE', [-3.5, 0, 0.1, 0.1, 1, 2, 2, 7.25, 40, null]],
  d: ['DECIMAL(12,2)', [0.01, 0.1, 0.2, -4.55, 19.99, null]],
  s: ['VARCHAR', ['a', 'a', 'b', 'c', 'Z', '', null]],
  b: ['BOOLEAN', [true, false, null]],
  odd: ['DOUBLE', [1, 1, 2, 2, 3.5, 3.5, -1, -1, 8, null]],
  big: ['DOUBLE', [1e8, 1e8, 1e8 + 1, 1e8 + 3, 1995, 2, null]],
  flat: ['DOUBLE', [9.99, 9.99, 9.99, 9.99, 9.99, null]],
};

/** Rare enough that a window beside the one they spoil is still clean. */
const SPOILERS: Record<string, Value[]> = {
  odd: [NaN, NaN, Infinity, -Infinity],
  big: [1.5e17, 1.5e17, NaN],
  flat: [0.1],
};

function drawColumns(dice: Dice, columns: typeof VALUE_COLUMNS): Row {
  return Object.fromEntries(Object.entries(columns).map(([name, [, values]]) => [name, dice.pick(values)]));
}

export function drawKeys(dice: Dice): Row {
  return drawColumns(dice, KEY_COLUMNS);
}

export function drawValues(dice: Dice, spoilerRate: number): Row {
  const spoiled = Object.entries(SPOILERS).filter(() => dice.chance(spoilerRate));
  return {
    ...drawColumns(dice, VALUE_COLUMNS),
    ...Object.fromEntries(spoiled.map(([name, values]) => [name, dice.pick(values)])),
  };
}

/** The instants at which something changes: every anchor, and every edge of every window there. */
export function edgeInstants({ zone }: Scene, anchors: Anchor[], windows: string[]): number[] {
  const edges = anchors.flatMap((anchor) => [
    anchor.instant,
    ...windows.flatMap((window) => edgesOf(parseWindow(window), anchor, zone)),
  ]);
  return edges.filter(Number.isFinite);
}

function drawTime(scene: Scene, edges: number[], type: TimeType): Time {
  const { dice, zone } = scene;
  const edge = dice.pick(edges);
  if (type === 'TIMESTAMP' && dice.chance(0.05)) {
    // Unlike a converted instant, this reading may be one that the clocks skip.
    return new Time(type, scene.pivot + dice.integer(-2, 5) * 15 * MINUTE);
  }
  if (dice.chance(scene.busy ? 0.25 : 0.65)) {
    const beside = type === 'DATE' ? DAY : 1;
    return scene.timeAt(edge + dice.pick([0, 0, 0, 0, beside, -beside, beside, -beside, 30 * MINUTE, -HOUR]), type);
  }
  const between = Math.round(edge + dice.fraction() * (dice.pick(edges) - edge) + dice.integer(-HOUR, HOUR));
  const round = zone.instantOf(floorTo(zone.wallOf(between), dice.pick([HOUR, DAY])));
  return scene.timeAt(dice.pick([between, between, floorTo(between, HOUR), round]), type);
}

export function drawEvents(scene: Scene, edges: number[], type: TimeType, busiest: number): Table {
  const { dice } = scene;
  // Without a schema, only the time column's type can be declared.
  const knownType = scene.typed || scene.zone.name === 'UTC' ? scene.timeType() : type;
  const drawEvent = (spoilerRate: number): Row => {
    const ts = drawTime(scene, edges, type);
    const known = dice.chance(0.5)
      ? scene.timeAt(scene.zone.momentOf(ts).instant, knownType)
      : drawTime(scene, edges, knownType);
    return {
      ...drawKeys(dice),
      ts: dice.chance(0.04) ? null : ts,
      known: dice.chance(0.06) ? null : known,
      ...drawValues(dice, spoilerRate),
    };
  };
  const few = dice.chance(0.03) ? [] : dice.several(3, 45, () => drawEvent(0.1));
  const many = scene.busy ? dice.several(300, busiest, () => ({ ...drawEvent(0.002), u: 1, k: 'p' })) : [];
  const typesOf = (columns: typeof VALUE_COLUMNS): Record<string, string> =>
    Object.fromEntries(Object.entries(columns).map(([name, [sqlType]]) => [name, sqlType]));
  return {
    types: { ...typesOf(KEY_COLUMNS), ts: type, known: knownType, ...typesOf(VALUE_COLUMNS) },
    rows: [...few, ...many],
  };
}
