import { DAY, nominal, parseLength, PERIOD_LENGTHS, WEEKDAYS } from '../../reference/calendar.js';
import { periodsBetween } from '../../reference/panel.js';
import { boundariesAround } from '../../reference/sliding.js';
import type { Case, Panel, PeriodUnit, Spec } from '../../reference/spec.js';
import { Time, timeText, type TimeType } from '../../reference/values.js';
import type { Anchor } from '../../reference/windows.js';
import { drawEvents, edgeInstants } from './events.js';
import { drawFeature, drawFeatureSet, drawSpec, windowsIn } from './features.js';
import { FAMILIES } from './calls.js';
import type { Scene } from './scene.js';

// Cases whose anchors lie on a grid: sliding windows and panels.

type Choices = [multiples: string[], others: string[]];

const SLIDES: [every: string, ...Choices][] = [
  ['1d', ['1d', '2d', '3d', '1w', '14d'], ['48h', '3d offset 2d', '1mo', '1mo offset 7d', 'wtd', 'mtd', 'next 2d']],
  ['1d', ['1d', '3d', '30d'], ['1w offset 1w', '1q', 'qtd', 'next 1mo']],
  ['1d', ['1d', '3d'], ['1bd', '5bd', '2bd offset 1bd', 'next 2bd', 'upcoming 2d']],
  ['2d', ['2d', '4d', '2w'], ['4d offset 2d']],
  ['1w', ['1w', '2w', '28d'], ['1w offset 1w']],
  ['6h', ['6h', '12h', '24h'], ['1d', '2d', '12h offset 6h', 'wtd', 'next 6h', '1bd']],
  ['5h', ['5h', '15h'], ['10h offset 5h']],
  ['2h', ['2h', '6h'], ['1d', 'next 4h']],
  ['1h', ['1h', '3h', '24h'], ['1d', '2h offset 1h', 'next 2h']],
  ['30m', ['30m', '1h', '90m'], ['1h offset 30m', 'next 1h']],
];

const PANEL_WINDOWS: Record<PeriodUnit, Choices> = {
  day: [
    ['1d', '3d', '1w'],
    ['12h', '48h', '1mo', 'wtd', 'mtd', '2d offset 1d', 'next 2d', '2bd', 'next 2', 'next all'],
  ],
  week: [
    ['1w', '2w', '28d'],
    ['3d', '1mo', 'wtd', 'mtd', '1w offset 1w', 'next 1w', '5bd', 'upcoming 1w', 'next 1'],
  ],
  month: [
    ['1mo', '2mo', '1q', '1y'],
    ['30d', '36h', 'mtd', 'qtd', 'ytd', '1mo offset 1mo', 'next 1mo'],
  ],
  quarter: [
    ['1q', '6mo', '1y'],
    ['1mo', '90d', 'mtd', 'ytd', '1q offset 1y', 'next 1q'],
  ],
  year: [
    ['1y', '2y'],
    ['1q', '365d', 'qtd', 'ytd', 'next 1y'],
  ],
};

function drawWindowFamily({ dice }: Scene, [multiples, others]: Choices): string[] {
  return dice.pick([
    multiples,
    multiples,
    [...multiples, 'all'],
    [...multiples, ...others],
    [...others, 'all', 'last 2'],
  ]);
}

/** Dates for `from` and `to`, each present in about a third of the cases. */
function drawLimits({ dice, pivot }: Scene, step: number): { from?: string; to?: string } {
  const date = (steps: number): string => timeText(new Time('DATE', pivot + steps * Math.max(step, DAY / 4)));
  return {
    ...dice.sometimes(0.35, { from: date(dice.integer(-4, 0)) }),
    ...dice.sometimes(0.35, { to: date(dice.integer(0, 6)) }),
  };
}

function withEvents(scene: Scene, spec: Spec, timeType: TimeType, grid: Anchor[], family: string[]): Case {
  const edges = edgeInstants(scene, scene.dice.some(grid, 5), windowsIn(spec));
  const { dice, typed } = scene;
  const events = drawEvents(scene, edges, timeType, 900);
  if (!spec.features || dice.chance(0.7)) return { spec, typed, tables: { events } };
  const otherType = scene.timeType();
  const sets = dice.several(1, 2, (index) => ({
    ...dice.sometimes(0.7, { source: { table: 'others' }, time: scene.timeColumn('ts', otherType) }),
    ...drawFeatureSet(scene, family, `set${index}_f`),
  }));
  const others = drawEvents(scene, edgeInstants(scene, dice.some(grid, 5), sets.flatMap(windowsIn)), otherType, 900);
  return { spec: { ...spec, feature_sets: sets }, typed, tables: { events, others } };
}

function slidingOf(scene: Scene, finish: (spec: Spec) => Spec): Case {
  const { dice, zone } = scene;
  const [every, ...choices] = dice.pick(SLIDES);
  const [slide, timeType] = [nominal(parseLength(every)), scene.timeType()];
  const family = drawWindowFamily(scene, choices);
  const spec = {
    ...drawSpec(scene, timeType, family),
    sliding: { every, ...drawLimits(scene, slide) },
  };
  const pivot = zone.instantOf(scene.pivot);
  return withEvents(
    scene,
    finish(spec),
    timeType,
    boundariesAround(every, pivot - 3 * slide, pivot + 5 * slide, zone),
    family,
  );
}

function panelOf(scene: Scene, fill: Panel['fill'], finish: (spec: Spec) => Spec): Case {
  const { dice, zone, pivot } = scene;
  const unit = dice.pick(['day', 'day', 'week', 'week', 'month', 'month', 'quarter', 'year']);
  const [length, timeType] = [nominal(parseLength(PERIOD_LENGTHS[unit])), scene.timeType()];
  const panel = {
    unit,
    ...(unit === 'week' && dice.sometimes(0.6, { week_start: dice.pick(WEEKDAYS) })),
    ...drawLimits(scene, length),
    ...dice.sometimes(0.7, { fill }),
  };
  const family = drawWindowFamily(scene, PANEL_WINDOWS[unit]);
  const spec = { ...drawSpec(scene, timeType, family), panel };
  return withEvents(
    scene,
    finish(spec),
    timeType,
    periodsBetween(panel, pivot - 3 * length, pivot + 3 * length, zone),
    family,
  );
}

function withoutFeatures({ source, entity, time, timezone, where }: Spec): Spec {
  return { source, entity, time, ...(timezone && { timezone }), ...(where && { where }) };
}

export function slidingCase(scene: Scene): Case {
  return slidingOf(scene, (spec) => ({ ...spec, ...scene.dice.sometimes(0.2, { group_by: ['g'] }) }));
}

export function repeatedRowsCase(scene: Scene): Case {
  return slidingOf(scene, (spec) => ({
    ...withoutFeatures(spec),
    sliding: spec.sliding,
    windows: spec.windows?.slice(0, 1),
    ...(spec.windows?.[0]?.startsWith('upcoming') && { known_at: spec.known_at }),
  }));
}

export function panelCase(scene: Scene): Case {
  const { dice } = scene;
  return panelOf(scene, dice.pick([true, false, 'since_first']), (spec) => {
    const calls = dice.pick(FAMILIES);
    const ofPeriod = Object.fromEntries(dice.several(1, 3, (index) => [`p${index}`, drawFeature(dice, calls)]));
    const features = { ...ofPeriod, ...dice.sometimes(0.75, spec.features) };
    return { ...spec, features, ...dice.sometimes(0.2, { group_by: ['g'] }) };
  });
}

export function filledRowsCase(scene: Scene): Case {
  const fill = scene.dice.pick([true, false, 'gaps', 'since_first']);
  return panelOf(scene, fill, (spec) => ({ ...withoutFeatures(spec), panel: spec.panel }));
}
