import { scaleLinear } from 'd3-scale';
import { line } from 'd3-shape';
import type { Stretch } from './drift.js';
import { figure } from './figures.js';
import { markup, type Markup } from './html.js';

const [WIDTH, HEIGHT, BASELINE] = [150, 52, 38];
const MARGIN = 2;

/** A line for the mean, over bars for the share of NULLs. The label gives the range of the line. */
export function sparkline(stretches: readonly Stretch[]): Markup {
  const x = scaleLinear([stretches[0]?.time ?? 0, stretches.at(-1)?.time ?? 0], [MARGIN, WIDTH - MARGIN]);
  const means = stretches.flatMap(({ mean }) => mean ?? []);
  const [least, greatest] = [Math.min(...means), Math.max(...means)];
  const y = scaleLinear([least, greatest], [BASELINE - MARGIN, MARGIN]);
  const curve = line<Stretch>(
    ({ time }) => x(time),
    ({ mean = 0 }) => y(mean),
  )
    .defined(({ mean }) => mean !== undefined)
    .digits(1)(stretches);
  // A share that is not 0 stays visible.
  const bars = stretches
    .filter(({ nulls }) => nulls > 0)
    .map(({ time, nulls, rows }) => `M${x(time).toFixed(1)},${BASELINE}v-${Math.ceil((BASELINE * nulls) / rows)}`);
  const label =
    means.length > 0
      ? `mean ${[...new Set([figure(least), figure(greatest)])].join(' – ')}`
      : bars.length > 0
        ? 'NULLs'
        : 'no NULLs';
  return markup`<svg class="sparkline" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="Over time: ${label}"><path class="missing" d="${bars.join('')}"/><path d="${curve ?? ''}"/><text y="${HEIGHT - 2}">${label}</text></svg>`;
}
