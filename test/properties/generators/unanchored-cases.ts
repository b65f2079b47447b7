import type { Case, Feature, Frame, Spec } from '../../reference/spec.js';
import type { TimeType } from '../../reference/values.js';
import { ANALYTIC_CALLS, RANKING_CALLS, UNTIMED_CALLS } from './calls.js';
import type { Dice } from './dice.js';
import { drawEvents, edgeInstants } from './events.js';
import { drawCondition, drawFeature } from './features.js';
import type { Scene } from './scene.js';

// Cases with no anchor: frames and regroup.

type Bound = string | number;

const DIRECTIONS = ['', '', ' asc', ' desc', ' nulls last', ' desc nulls first'];

/** Each list is in ascending order. */
const ROW_OFFSETS = [-3, -1, 'current_row', 0, 1, 2];
const RANGE_OFFSETS: Record<string, Bound[]> = {
  i: [-4, -2, -1, 'current_row', 0, 1, 2],
  x: [-5, -1, 'current_row', 1, 5.25],
  ts: ['-1mo', '-7d', '-1d', 'current_row', '1d', '2d'],
};

function drawBounds(dice: Dice, offsets: Bound[]): Frame {
  const first = dice.integer(0, offsets.length - 1);
  const start = dice.chance(0.25) ? 'unbounded_preceding' : offsets[first];
  const end = dice.chance(0.2) ? 'unbounded_following' : dice.pick(offsets.slice(first));
  const startsByCurrentRow = start === 'unbounded_preceding' || first <= offsets.indexOf('current_row');
  return dice.pick([{ start, end }, { start, end }, { end }, startsByCurrentRow ? { start } : {}]);
}

function drawFrame(dice: Dice, timeOffsets: Bound[]): Frame {
  const partition = dice.sometimes(0.7, { partition_by: dice.some(['u', 'k', 'g'], 2) });
  const directed = (column: string): string => column + dice.pick(DIRECTIONS);
  const order_by = dice.some(['ts', 'seq', 'i', 's', 'odd'], 2).map(directed);
  const [rangeColumn, offsets] = dice.pick([...Object.entries(RANGE_OFFSETS), ['ts', timeOffsets] as const]);
  const rows = { order_by, ...dice.sometimes(0.5, { type: 'rows' }), ...drawBounds(dice, ROW_OFFSETS) };
  const values: Frame = { order_by: [directed(rangeColumn)], type: 'range', ...drawBounds(dice, offsets) };
  const peers: Frame = { order_by, type: 'range', ...drawBounds(dice, ['current_row']) };
  return { ...partition, ...dice.pick([{}, { order_by }, rows, rows, values, values, peers]) };
}

function drawFrameFeature(dice: Dice, frame: Frame): Feature {
  if (dice.chance(0.6) || !frame.order_by) return drawFeature(dice, UNTIMED_CALLS);
  return { expr: dice.pick([...RANKING_CALLS, ...ANALYTIC_CALLS]) };
}

function withEvents(scene: Scene, timeType: TimeType, step: Partial<Spec>): Case {
  const { dice, zone, typed } = scene;
  const anchors = [zone.momentOf(scene.anchorTime(timeType))];
  const edges = edgeInstants(scene, anchors, ['1h', '1d', '2d', '1w', '1mo']);
  const spec = {
    source: { table: 'events' },
    time: scene.timeColumn('ts', timeType),
    ...(zone.name !== 'UTC' && { timezone: zone.name }),
    ...dice.sometimes(0.15, { where: drawCondition(dice) }),
    ...step,
  };
  return { spec, typed, tables: { events: drawEvents(scene, edges, timeType, 0) } };
}

export function frameCase(scene: Scene): Case {
  const { dice } = scene;
  const timeType = scene.timeType();
  const inDays = timeType === 'DATE' && scene.typed;
  const timeOffsets = inDays ? [-7, -1, 'current_row', 2] : ['-24h', '-1h', 'current_row', '30m'];
  const frame = drawFrame(dice, timeOffsets);
  const features = dice.several(2, 7, (index): [string, Feature] => {
    const own = dice.sometimes(0.3, { frame: drawFrame(dice, timeOffsets) });
    return [`f${index}`, { ...drawFrameFeature(dice, own?.frame ?? frame), ...own }];
  });
  const layered = dice.sometimes(0.3, { n: { expr: 'count(s)' }, sum_of_n: { expr: 'sum(n)' } });
  return withEvents(scene, timeType, { frame, features: { ...Object.fromEntries(features), ...layered } });
}

export function regroupCase(scene: Scene): Case {
  const { dice } = scene;
  return withEvents(scene, scene.timeType(), {
    regroup: dice.some(['u', 'k', 'g'], 2),
    ...dice.sometimes(0.5, { tiebreak: ['seq'] }),
    features: Object.fromEntries(dice.several(4, 10, (index) => [`f${index}`, drawFeature(dice, UNTIMED_CALLS)])),
  });
}
