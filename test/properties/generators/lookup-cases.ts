import { instantIn } from '../../reference/lookups.js';
import type { Case, Feature, FeatureSet, Lookup, Spec } from '../../reference/spec.js';
import { groupBy, pick, type Table } from '../../reference/values.js';
import { drawEvents } from './events.js';
import { windowsIn } from './features.js';
import { panelCase, slidingCase } from './grid-cases.js';
import { asOfCase, eachRowCase, labelsCase } from './point-cases.js';
import type { Scene } from './scene.js';

const OF_EVENTS = ['sum(price.i)', 'count(price.x)', 'max(item.s)', 'last(price.s)', 'count(DISTINCT maker.i)'];

/** One row for each key, time and tiebreak, as any other would be an error. */
function unambiguous({ zone }: Scene, { types, rows }: Table, { keys, time, tiebreak = [] }: Lookup): Table {
  const own = Array.isArray(keys) ? keys : Object.keys(keys);
  const groups = groupBy(rows, (row) => [...pick(row, [...own, ...tiebreak]), instantIn(row, time, zone) ?? null]);
  return { types, rows: [...groups.values()].map(([first]) => first) };
}

/** Versions start, end and arrive at the times of events and anchors, or just beside them. */
function drawVersions(scene: Scene, instants: number[], keys: string[]): [Lookup, Table] {
  const { dice } = scene;
  const type = scene.timeType();
  const { types, rows } = drawEvents(scene, instants, type, 0);
  const lookup: Lookup = {
    source: { table: 'prices' },
    keys,
    time: scene.timeColumn('ts', type),
    ...dice.sometimes(0.3, { strict: true }),
    ...dice.sometimes(0.3, { until: 'ends' }),
    ...dice.sometimes(0.3, { max_age: dice.pick(['1h', '1d', '7d', '1mo']) }),
    ...dice.sometimes(0.35, { known_at: 'known' }),
    ...dice.sometimes(0.4, { tiebreak: ['seq'] }),
    ...dice.sometimes(0.2, { where: 's IS NOT NULL' }),
  };
  const ended = rows.map((row) => ({ ...row, ends: dice.chance(0.3) ? null : (dice.pick(rows).ts ?? null) }));
  return [lookup, { types: { ...types, ends: type }, rows: ended }];
}

function hasColumns(spec: Spec, tables: Case['tables'], columns: string[]): boolean {
  if (spec.as_of === 'each_row') return true;
  const shown = spec.labels ? Object.keys(tables.labels?.types ?? {}) : (spec.entity ?? []);
  return columns.every((column) => shown.includes(column) || spec.labels?.keys?.[column]);
}

/** A case of any anchor, with a static lookup, one that is chained to it and a versioned one. */
export function lookupCase(scene: Scene): Case {
  const { dice, zone } = scene;
  const { spec, tables, typed } = dice.pick([asOfCase, labelsCase, eachRowCase, slidingCase, panelCase])(scene);
  const anchors = [
    ...(tables.labels?.rows ?? []).map((row) => instantIn(row, 'at', zone)),
    zone.instantOf(scene.pivot),
  ];
  const times = (tables.events?.rows ?? []).map((row) => instantIn(row, 'ts', zone));
  const instants = [...anchors, ...times].filter((instant) => instant !== undefined);
  const priceKeys = [...dice.pick([['k'], ['u'], ['u', 'k'], []])];
  const [price, prices] = drawVersions(scene, instants, priceKeys);
  const item: Lookup = { source: { table: 'items' }, keys: ['k'], ...dice.sometimes(0.5, { tiebreak: ['seq'] }) };
  const maker: Lookup = { source: { table: 'makers' }, keys: { s: 'item.s' } };

  // An upcoming event cannot look up a version.
  const upcoming = JSON.stringify(spec).includes('upcoming');
  const ofEvents = (expr: string): Feature => ({ expr: upcoming ? expr.replace('price.', 'item.') : expr });
  const features: Record<string, Feature> = { ...spec.features };
  for (const [index, expr] of dice.some(OF_EVENTS, 3).entries()) features[`looked${index}_{window}`] = ofEvents(expr);
  const byLookup = typed && !spec.feature_sets && !spec.labels && dice.chance(0.25);
  const changed: Spec = {
    ...spec,
    ...(byLookup && { entity: ['item.s'] }),
    ...dice.sometimes(0.15, { where: ofEvents('price.b').expr }),
    lookups: { item, maker, price },
    features,
  };
  // Floating-point labels are rounded, which the reference's keys are not.
  const exact = !priceKeys.includes('u') || !Object.values(tables.labels?.types ?? {}).includes('FLOAT');
  if (exact && hasColumns(changed, tables, priceKeys)) features.at_anchor = { expr: 'price.i' };
  if (hasColumns(changed, tables, ['k'])) {
    features.chained = { expr: 'maker.x' };
    const parent: FeatureSet = {
      entity: ['s'],
      keys: { s: 'item.s' },
      windows: windowsIn(spec).slice(0, 1),
      features: { 'parent_n_{window}': { expr: 'count(*)' }, 'parent_sum_{window}': ofEvents('sum(price.i)') },
    };
    if (!spec.sliding && !spec.panel) changed.feature_sets = [...(spec.feature_sets ?? []), parent];
  }
  const table = (lookup: Lookup): Table => unambiguous(scene, drawEvents(scene, instants, 'DATE', 0), lookup);
  const looked = { items: table(item), makers: table(maker), prices: unambiguous(scene, prices, price) };
  return { spec: changed, typed, tables: { ...tables, ...looked } };
}
