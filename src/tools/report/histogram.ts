import { scaleLinear } from 'd3-scale';
import { curveStepAfter, line } from 'd3-shape';
import { counted } from '../../diagnostics/counted.js';
import { figure } from './figures.js';
import { clipped, markup, type Markup } from './html.js';
import type { Distribution } from './statistics.js';

const [WIDTH, HEIGHT, BASELINE] = [240, 52, 38];
const GAP = 1;

export function histogram(distribution: Distribution): Markup {
  const counts = distribution.kind === 'bins' ? distribution.counts : distribution.commonest.map(({ count }) => count);
  const [left, right] = labelsOf(distribution);
  return markup`<svg class="histogram" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="Histogram: ${left}, ${right}"><path d="${bars(counts)}"/><text y="${HEIGHT - 2}">${left}</text><text x="${WIDTH}" y="${HEIGHT - 2}" text-anchor="end">${right}</text></svg>`;
}

/** One path for all bars, which keeps a page with thousands of histograms small. */
function bars(counts: readonly number[]): string {
  const x = scaleLinear([0, counts.length], [0, WIDTH + GAP]);
  // A bar that holds anything stays visible.
  const y = scaleLinear([0, Math.max(...counts)], [BASELINE - 1, 0]);
  const corners = counts.flatMap((count, index): [number, number][] => [
    [x(index), count > 0 ? y(count) : BASELINE],
    [x(index + 1) - GAP, BASELINE],
  ]);
  return line().curve(curveStepAfter).digits(1)([[0, BASELINE], ...corners]) ?? '';
}

function labelsOf(distribution: Distribution): [string, string] {
  if (distribution.kind === 'values') {
    return [`top: ${clipped(distribution.commonest[0]?.value ?? '', 16)}`, counted(distribution.distinct, 'value')];
  }
  const { bins, spread, scale } = distribution;
  const last = bins.start + (bins.count - 1) * bins.width;
  const text = (value: number): string => figure(value, scale).slice(0, 16);
  const end = spread.greatest >= last + bins.width && bins.count > 1 ? `≥ ${text(last)}` : text(spread.greatest);
  const start = spread.least < bins.start ? `< ${text(bins.start + bins.width)}` : text(spread.least);
  return [start, scale === 'length' ? `${end} items` : end];
}
