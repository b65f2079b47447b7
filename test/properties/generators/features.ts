import { CONDITIONS } from '../../reference/scalars.js';
import type { Feature, FeatureSet, Spec } from '../../reference/spec.js';
import type { TimeType } from '../../reference/values.js';
import { CHEAP_FAMILIES, FAMILIES, isNumeric } from './calls.js';
import type { Dice } from './dice.js';
import type { Scene } from './scene.js';

const DAYS = ['1d', '2d', '3d', '1w', '14d', '30d'];
const ELAPSED = ['45s', '30m', '1h', '1h30m', '12h', '24h', '72h'];
const FIXED = [...DAYS, ...ELAPSED];
const CALENDAR = ['1mo', '2mo', '1q', '1y', 'wtd', 'mtd', 'qtd', 'ytd'];
const OFFSET = [
  '2d offset 1d',
  '1w offset 7d',
  '1mo offset 1d',
  '3d offset 1mo',
  '1d offset 2h',
  '6h offset 1d',
  '2h offset 30m',
];
const UNBOUNDED = ['all', 'all', 'last 1', 'last 2', 'last 5'];
const FORWARD = ['next 1d', 'next 7d', 'next 1h', 'next 1mo'];
const AHEAD = ['next 1', 'next 2', 'next all', 'upcoming 2d', 'upcoming 1h', 'upcoming 1mo'];
const BUSINESS = [
  '1bd',
  '2bd',
  '5bd',
  '12bd',
  '3bd offset 1bd',
  '2d offset 2bd',
  '1bd offset 1d',
  'next 1bd',
  'next 3bd',
];
const ANY = [...FIXED, ...CALENDAR, ...OFFSET, ...UNBOUNDED, ...FORWARD, ...AHEAD, ...BUSINESS];

/** As with aggregates, strategies differ in the windows that they can serve. */
export const WINDOW_FAMILIES = [
  DAYS,
  ELAPSED,
  FIXED,
  [...DAYS, 'all'],
  [...DAYS, ...CALENDAR],
  [...OFFSET, ...FORWARD, '1d'],
  [...UNBOUNDED, '2d'],
  [...AHEAD, 'last 2', '1d'],
  [...BUSINESS, '3d'],
  ANY,
  ANY,
];

const CLOSED = ['left', 'right', 'both', 'none'] as const;

export function drawCondition(dice: Dice): string {
  return dice.pick(Object.keys(CONDITIONS));
}

export function drawFeature(dice: Dice, calls: string[]): Feature {
  const call = dice.pick(calls);
  return {
    expr: dice.chance(0.15) ? `${call} FILTER (WHERE ${drawCondition(dice)})` : call,
    ...dice.sometimes(0.15, { where: drawCondition(dice) }),
    ...(isNumeric(call) && dice.sometimes(0.15, { default: -1 })),
  };
}

/** The settings and features that any feature set may have. Feature names start with `prefix`. */
export function drawFeatureSet(scene: Scene, windowFamily: string[], prefix: string): FeatureSet {
  const { dice } = scene;
  const family = dice.pick(scene.busy && dice.chance(0.85) ? CHEAP_FAMILIES : FAMILIES);
  // An average over time needs a window that ends.
  const endless = windowFamily.some((window) => /^next (all|\d+)$/.test(window));
  const calls = endless ? family.filter((call) => !call.includes('time_weighted_avg')) : family;
  const mixedEdges = dice.chance(0.3);
  const features = dice.several(2, 5, (index): [string, Feature] => {
    const feature = {
      ...drawFeature(dice, calls),
      ...(mixedEdges && dice.sometimes(0.5, { closed: dice.pick(CLOSED) })),
    };
    return dice.chance(0.7)
      ? [`${prefix}${index}_{window}`, feature]
      : [`${prefix}${index}`, { ...feature, windows: [dice.pick(windowFamily)] }];
  });
  const windows = dice.some(windowFamily, 3);
  const upcoming = windowFamily.some(
    (window) => window.startsWith('upcoming') && JSON.stringify([windows, features]).includes(window),
  );
  return {
    windows,
    ...dice.sometimes(0.6, { closed: dice.pick(CLOSED) }),
    ...dice.sometimes(0.15, { where: drawCondition(dice) }),
    ...dice.sometimes(0.4, { tiebreak: dice.pick([['seq'], ['seq'], ['g', 'seq']]) }),
    ...dice.sometimes(upcoming ? 1 : 0.2, { known_at: 'known' }),
    features: Object.fromEntries(features),
  };
}

export function drawEntity(dice: Dice): string[] {
  return [...dice.pick([['u'], ['u'], ['u'], ['u'], ['k'], ['u', 'k'], []])];
}

/** A spec over the table `events` that lacks only its anchor. */
export function drawSpec(scene: Scene, timeType: TimeType, windowFamily: string[]): Spec {
  return {
    source: { table: 'events' },
    entity: drawEntity(scene.dice),
    time: scene.timeColumn('ts', timeType),
    ...(scene.zone.name !== 'UTC' && { timezone: scene.zone.name }),
    ...drawFeatureSet(scene, windowFamily, 'f'),
  };
}

export function windowsIn({ windows = [], features = {} }: FeatureSet): string[] {
  return [...windows, ...Object.values(features).flatMap((feature) => feature.windows ?? [])];
}
