import { asOfTimes } from '../../reference/as-of.js';
import { addCalendar, nominal, parseLength, scale } from '../../reference/calendar.js';
import type { AsOf, Case, FeatureSet, Spec } from '../../reference/spec.js';
import { type Table, Time, timeText, type TimeType, type Value } from '../../reference/values.js';
import { drawEvents, drawKeys, edgeInstants } from './events.js';
import { drawEntity, drawFeatureSet, drawSpec, WINDOW_FAMILIES, windowsIn } from './features.js';
import type { Scene } from './scene.js';

// Cases whose anchors are points in time: as_of, labels and each_row.

interface Plan {
  anchors: Time[];
  anchorKeys: Partial<Spec>;
  busiest: number;
  /** Whether a feature set may have an entity of its own. */
  ownEntities: boolean;
  timeType?: TimeType;
}

function drawCase(scene: Scene, windows: string[], plan: Plan): Case {
  const { dice, zone, typed } = scene;
  const { timeType = scene.timeType() } = plan;
  const moments = plan.anchors.map((time) => zone.momentOf(time));
  const eventsFor = (sets: FeatureSet[], type: TimeType): Table =>
    drawEvents(scene, edgeInstants(scene, moments, sets.flatMap(windowsIn)), type, plan.busiest);

  const spec = { ...drawSpec(scene, timeType, windows), ...plan.anchorKeys };
  if (dice.chance(0.7)) return { spec, typed, tables: { events: eventsFor([spec], timeType) } };

  const otherType = scene.timeType();
  const sets = dice.several(1, 2, (index): FeatureSet => ({
    ...dice.sometimes(0.6, { source: { table: 'others' }, time: scene.timeColumn('ts', otherType) }),
    ...(plan.ownEntities && dice.sometimes(0.5, { entity: drawEntity(dice) })),
    ...drawFeatureSet(scene, windows, `set${index}_f`),
  }));
  const tables = { events: eventsFor([spec, ...sets], timeType), others: eventsFor(sets, otherType) };
  return { spec: { ...spec, feature_sets: sets }, typed, tables };
}

function drawAsOf(scene: Scene): AsOf {
  const { dice, zone } = scene;
  const type = dice.pick(['DATE', 'DATE', 'TIMESTAMP', 'TIMESTAMP', 'TIMESTAMPTZ']);
  if (dice.chance(0.35)) return timeText(scene.anchorTime(type));
  if (dice.chance(0.5)) {
    const times = dice.several(2, 5, () => scene.anchorTime(type));
    return [...new Map(times.map((time) => [zone.momentOf(time).wall, timeText(time)])).values()];
  }
  const from = scene.anchorTime(type === 'DATE' ? type : 'TIMESTAMP');
  const every = dice.pick(from.type === 'DATE' ? ['1d', '3d', '1w', '1mo', '1q'] : ['1d', '1mo', '12h', '30m']);
  const span = scale(parseLength(every), dice.integer(3, 7));
  const to = dice.chance(0.7) ? addCalendar(from.micros, span) + span.elapsed : from.micros + nominal(span);
  return { from: timeText(from), to: timeText(new Time(from.type, to)), every };
}

export function asOfCase(scene: Scene, windows = scene.dice.pick(WINDOW_FAMILIES), as_of = drawAsOf(scene)): Case {
  const { dice } = scene;
  const anchorKeys: Partial<Spec> = {
    as_of,
    ...dice.sometimes(0.7, { entities: dice.pick(['seen', 'active', 'active', 'all']) }),
    ...dice.sometimes(0.25, { group_by: ['g'] }),
  };
  return drawCase(scene, windows, {
    anchors: asOfTimes(as_of, scene.zone),
    anchorKeys,
    busiest: 2500,
    ownEntities: false,
  });
}

export function keptRowsCase(scene: Scene): Case {
  const { dice, zone, typed } = scene;
  const [as_of, timeType] = [drawAsOf(scene), scene.timeType()];
  const features = { 'inside_{window}': { expr: 'in_window()' } };
  const spec = { ...drawSpec(scene, timeType, dice.pick(WINDOW_FAMILIES)), as_of, rows: true, features };
  const anchors = asOfTimes(as_of, zone).map((time) => zone.momentOf(time));
  return {
    spec,
    typed,
    tables: { events: drawEvents(scene, edgeInstants(scene, anchors, windowsIn(spec)), timeType, 0) },
  };
}

export function eachRowCase(scene: Scene, windows = scene.dice.pick(WINDOW_FAMILIES)): Case {
  const timeType = scene.timeType();
  const anchors = scene.dice.several(1, 3, () => scene.anchorTime(timeType));
  const plan = { anchors, anchorKeys: { as_of: 'each_row' }, busiest: 400, ownEntities: true, timeType };
  return drawCase(scene, windows, plan);
}

export function orderedTiesCase(scene: Scene): Case {
  const drawn = eachRowCase(scene);
  return { ...drawn, spec: { ...drawn.spec, ties: 'ordered' } };
}

export function labelsCase(scene: Scene, windows = scene.dice.pick(WINDOW_FAMILIES)): Case {
  const { dice } = scene;
  const type = scene.timeType();
  const anchors = dice.several(1, scene.busy ? 8 : 4, () => scene.anchorTime(type));
  const userColumn = dice.pick(['u', 'u', 'who']);
  // Keys of different types can be matched exactly only where the types are known.
  const userType = dice.pick([
    'INTEGER',
    'INTEGER',
    'BIGINT',
    'DOUBLE',
    'DECIMAL(12,2)',
    scene.typed ? 'FLOAT' : 'DOUBLE',
  ]);
  const stranger = userType.endsWith('INT') || userType === 'INTEGER' ? 99 : 1.25;
  const stored = (user: Value): Value => (userType === 'FLOAT' && user !== null ? Math.fround(Number(user)) : user);
  const rows = dice.several(0, 16, () => {
    const { u = null, k = null } = drawKeys(dice);
    const at = dice.chance(0.06) ? null : dice.pick(anchors);
    return { [userColumn]: dice.chance(0.06) ? stranger : stored(u), k, at, x: dice.pick([0, 100]) };
  });
  const { spec, tables, typed } = drawCase(scene, windows, {
    anchors,
    anchorKeys: {},
    busiest: 2500,
    ownEntities: true,
  });
  const usesUser = [spec, ...(spec.feature_sets ?? [])].some(({ entity }) => entity?.includes('u'));
  const labels = {
    source: { table: 'labels' },
    time: scene.timeColumn('at', type),
    ...(userColumn === 'who' && usesUser && { keys: { u: 'who' } }),
  };
  const types = { [userColumn]: userType, k: 'VARCHAR', at: type, x: 'DOUBLE' };
  return { spec: { ...spec, labels }, typed, tables: { ...tables, labels: { types, rows } } };
}
