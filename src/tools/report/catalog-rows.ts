import type { CatalogEntry } from '../../compiler/catalog.js';
import { counted } from '../../output/counted.js';
import type { FeatureNode } from '../lineage/lineage.js';
import { figure, percent } from './figures.js';
import { histogram } from './histogram.js';
import { clipped, type Content, markup, type Markup } from './html.js';
import type { Distribution, Statistics } from './statistics.js';

export interface ReportedFeature {
  readonly entry: CatalogEntry;
  readonly statistics: Statistics;
  readonly node?: FeatureNode;
}

export const FLAGS = ['empty', 'constant', 'not finite', 'target'] as const;
export type Flag = (typeof FLAGS)[number];

export function flagsOf({ entry, statistics: { nulls, only, nonFinite } }: ReportedFeature, rowCount: number): Flag[] {
  const raised = {
    empty: nulls === rowCount,
    constant: only !== undefined,
    'not finite': nonFinite > 0,
    target: entry.target,
  };
  return FLAGS.filter((flag) => raised[flag]);
}

export function catalogRow(feature: ReportedFeature, rowCount: number): Markup {
  const { entry, statistics, node } = feature;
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
<span class="picture">${picture}</span></summary><dl>${factsOf(feature, rowCount)}</dl></details>\n`;
}

function factsOf({ entry, statistics, node }: ReportedFeature, rowCount: number): Markup[] {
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
  ];
  return facts.flatMap(([name, content]) => (content ? markup`<dt>${name}</dt><dd>${content}</dd>` : []));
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
