import { basename } from 'node:path';
import { scaleSymlog } from 'd3-scale';
import type { Model } from '../../resolve/model.js';
import { distanceRange, type Edge, type Span } from '../../time/span.js';
import { DAY } from '../../time/units.js';
import { counted } from '../../diagnostics/counted.js';
import type { StepLineage } from '../lineage/lineage.js';
import { clipped, markup, type Markup } from './html.js';

const [WIDTH, LEFT, RIGHT, ROW, TOP] = [1100, 260, 990, 26, 30];
/** Room past the farthest edge, in which a window with no start runs on. */
const OPEN_END = 40;
const LEAST_TICK_GAP = 46;
const TICKS = Object.entries({
  '1y': 365,
  '30d': 30,
  '7d': 7,
  '1d': 1,
  '90d': 90,
  '1h': 1 / 24,
  '6h': 1 / 4,
  '1m': 1 / 1440,
  '10m': 1 / 144,
  '1s': 1 / 86_400,
  '10y': 3652,
  '3y': 1096,
  '180d': 180,
  '14d': 14,
  '3d': 3,
});

interface Bar {
  readonly label: string;
  readonly span: Span;
  readonly features: number;
}

/** Each window as a bar against the anchor. The scale is logarithmic, so that an hour shows beside a year. */
export function timeline({ steps }: Model, lineage: readonly StepLineage[]): Markup | undefined {
  const bars = lineage.flatMap((step) => {
    const { within, stepIndex = 0 } = step.features[0] ?? {};
    return barsOf(step, within ? `${basename(within.name)}: ` : steps.length > 1 ? `step ${stepIndex + 1}: ` : '');
  });
  if (bars.length === 0) return undefined;
  const edges = bars.flatMap(({ span }) => [span.start, span.end].flatMap((edge) => (edge ? daysTo(edge) : [])));
  const nearest = Math.min(30, ...edges.filter((days) => days !== 0).map(Math.abs));
  const [earliest, latest] = [Math.min(-nearest, ...edges), Math.max(0, ...edges)];
  const x = scaleSymlog([earliest, latest], [LEFT + OPEN_END, RIGHT]).constant(nearest);
  const height = TOP + bars.length * ROW;

  const ticks = [{ label: 'anchor', at: x(0) }];
  for (const [name, length] of TICKS) {
    for (const days of [-length, length].filter((one) => one >= earliest && one <= latest)) {
      if (ticks.every(({ at }) => Math.abs(at - x(days)) >= LEAST_TICK_GAP))
        ticks.push({ label: `${days < 0 ? '−' : '+'}${name}`, at: x(days) });
    }
  }
  const axis = ticks.map(
    ({ label, at }, index) =>
      markup`<line class="${index === 0 ? 'anchor' : 'tick'}" x1="${at}" x2="${at}" y1="${TOP - 8}" y2="${height}"/><text x="${at}" y="14" text-anchor="middle">${label}</text>`,
  );
  const rows = bars.map(({ label, span, features }, index) => {
    const [from, to] = [span.start ? x(daysTo(span.start)) : LEFT, span.end ? x(daysTo(span.end)) : RIGHT];
    const kind = !span.knownBy ? 'ahead' : !span.start || span.start.floor ? 'varying' : 'back';
    const dot = (edge: Edge | undefined, at: number, held: boolean): Markup | undefined =>
      edge && markup`<circle class="${held ? 'held' : 'open'}" cx="${at}" r="4.5"/>`;
    return markup`<g class="${kind}" transform="translate(0 ${TOP + (index + 0.5) * ROW})"><text class="name" y="4">${clipped(label, 34)}</text>
<rect x="${from}" width="${Math.max(1, to - from)}" y="-4" height="8"/>${dot(span.start, from, !span.start?.afterInstant)}${dot(span.end, to, Boolean(span.end?.afterInstant))}
<text x="${WIDTH}" y="4" text-anchor="end">${counted(features, 'feature')}</text></g>`;
  });
  return markup`<svg class="timeline" viewBox="0 0 ${WIDTH} ${height}" role="img" aria-label="The windows against the anchor">${axis}${rows}</svg>`;
}

function barsOf({ features }: StepLineage, prefix: string): Bar[] {
  const bars = new Map<string, Bar>();
  const keyOf = ({ name, start, end }: Span): string => `${name} ${start?.afterInstant} ${end?.afterInstant}`;
  for (const { measures } of features) {
    const spans = new Map(
      measures.flatMap(({ placement, carried }) =>
        placement && !carried ? [[keyOf(placement.span), placement.span] as const] : [],
      ),
    );
    for (const [key, span] of spans) {
      bars.set(key, {
        label: prefix + span.name.replaceAll('_', ' '),
        span,
        features: (bars.get(key)?.features ?? 0) + 1,
      });
    }
  }
  return [...bars.values()];
}

/** At its farthest from the anchor. */
function daysTo(edge: Edge): number {
  const [least, most] = distanceRange(edge, false);
  return (least < 0 ? least : most) / DAY;
}
