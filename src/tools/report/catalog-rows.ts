import type { CatalogEntry } from '../../compiler/catalog.js';
import { counted } from '../../diagnostics/counted.js';
import type { FeatureNode } from '../lineage/lineage.js';
import type { Stretch } from './drift.js';
import { figure, percent } from './figures.js';
import { histogram } from './histogram.js';
import { clipped, type Content, markup, type Markup } from './html.js';
import type { Relation } from './relation.js';
import { sparkline } from './sparkline.js';
import type { Distribution, Statistics } from './statistics.js';

export interface ReportedFeature {
  readonly entry: CatalogEntry;
  readonly statistics: Statistics;
  /** Empty where the rows do not differ in time. */
  readonly drift: readonly Stretch[];
  readonly relation?: Relation;
  readonly node?: FeatureNode;
}

export const FLAGS = ['empty', 'constant', 'not finite', 'too good', 'target'] as const;
export type Flag = (typeof FLAGS)[number];

/** An input that follows the target this closely is more likely a copy of it than a find. */
const TOO_GOOD = 0.95;

export function flagsOf({ entry, statistics, relation }: ReportedFeature, rowCount: number): Flag[] {
  const { nulls, only, nonFinite } = statistics;
  const raised = {
    empty: nulls === rowCount,
    constant: only !== undefined,
    'not finite': nonFinite > 0,
    'too good': !entry.target && Math.abs(relation?.correlation ?? 0) >= TOO_GOOD,
    target: entry.target,
  };
  return FLAGS.filter((flag) => raised[flag]);
}

export function catalogRow(feature: ReportedFeature, rowCount: number): Markup {
  const { entry, statistics, node, drift, relation } = feature;
  const { nulls, only, distribution, type } = statistics;
  const flags = flagsOf(feature, rowCount);
  const where = node?.feature.info.where ?? [];
  const words = [entry.name, entry.description, entry.category, entry.window, entry.expression, ...where, type];
  const badges = flags.map((flag) => markup` <mark class="${flag === 'target' ? 'target' : 'caution'}">${flag}</mark>`);
  const picture =
    only !== undefined
      ? markup`${nulls > 0 ? 'NULL or' : 'always'} <code>${clipped(only, 40)}</code>`
      : distribution
        ? histogram(distribution)
        : 'no values';
  return markup`<details class="feature" data-words="${words.join(' ').toLowerCase()}" data-flags="${flags.join()}"><summary>
<span class="what"><span><b>${entry.name}</b>${badges}</span><span class="about">${entry.description ?? markup`<code>${[entry.expression, ...where].join(' · where ')}</code>`}</span></span>
<span class="window">${entry.window?.replaceAll('_', ' ')}</span><span class="type">${type}</span>
<span class="nulls">${percent(nulls, rowCount)}<meter value="${nulls}" max="${rowCount}"></meter></span>
<span class="picture">${picture}</span><span class="drift">${drift.length > 0 && sparkline(drift)}</span><span class="relation">${relation?.correlation?.toFixed(2)}</span></summary><dl>${factsOf(feature, rowCount)}</dl></details>\n`;
}

function factsOf({ entry, statistics, node, drift, relation }: ReportedFeature, rowCount: number): Markup[] {
  const { nulls, nonFinite, distribution } = statistics;
  const codes = (texts: readonly string[]): Content =>
    texts.length > 0 && texts.map((text) => markup`<code>${text}</code> `);
  const origins = node ? [...new Set([...node.uses, ...node.reads].map(({ name }) => name))] : [];
  const facts: (readonly [string, Content])[] = [
    ['Expression', codes([entry.expression])],
    ['Where', codes(node?.feature.info.where ?? [])],
    ['Made from', codes(origins)],
    ['Entity', codes(entry.entity)],
    ['Category', entry.category ?? undefined],
    ['NULL', `${figure(nulls)} of ${counted(rowCount, 'row')}`],
    ['NaN or infinite', nonFinite > 0 && counted(nonFinite, 'row')],
    ...(distribution ? [summaryOf(distribution, rowCount)] : []),
    ['Over time', drift.length > 0 && driftText(drift)],
    ...(relation ? [[`Mean ${relation.target}`, groupLines(relation)] as const] : []),
  ];
  return facts.flatMap(([name, content]) => (content ? markup`<dt>${name}</dt><dd>${content}</dd>` : []));
}

/** The stretches with the lowest and the highest mean, and likewise for the share of NULLs. */
function driftText(drift: readonly Stretch[]): Content {
  const extremes = (
    name: string,
    valueOf: (one: Stretch) => number | undefined,
    shown: (one: Stretch) => string,
  ): Content => {
    const sorted = drift
      .filter((one) => valueOf(one) !== undefined)
      .sort((a, b) => (valueOf(a) ?? 0) - (valueOf(b) ?? 0));
    const [low, high] = [sorted[0], sorted.at(-1)];
    if (!low || !high) return undefined;
    const at = (one: Stretch): string => `${shown(one)} (${figure(one.time, 'time')})`;
    return markup`<div>${name} ${shown(low) === shown(high) ? `${shown(low)} throughout` : `between ${at(low)} and ${at(high)}`}</div>`;
  };
  return [
    extremes(
      'mean',
      ({ mean }) => mean,
      ({ mean = 0 }) => figure(mean),
    ),
    extremes(
      'NULL',
      ({ nulls, rows }) => nulls / rows,
      ({ nulls, rows }) => percent(nulls, rows),
    ),
  ];
}

function groupLines({ groups }: Relation): Content {
  return (
    groups.length > 0 &&
    groups.map(
      ({ label, rows, mean }) => markup`<div>${figure(mean)} for <code>${label}</code> (${counted(rows, 'row')})</div>`,
    )
  );
}

function summaryOf(distribution: Distribution, rowCount: number): readonly [string, Content] {
  if (distribution.kind === 'values') {
    return [
      'Commonest',
      distribution.commonest.map(
        ({ value, count }) => markup`<div><code>${value}</code> ${percent(count, rowCount)}</div>`,
      ),
    ];
  }
  const { spread, median, mean, scale } = distribution;
  const named = Object.entries({ min: spread.least, median, mean, max: spread.greatest });
  return [
    scale === 'length' ? 'Lengths' : 'Values',
    named.map(([name, value]) => `${name} ${figure(value, scale)}`).join(' · '),
  ];
}
