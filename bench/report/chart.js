// A small bar chart for each work. Times span two orders of magnitude between works, so each has its own scale.
import { PEERS } from '../parts.js';
import { MAIN } from '../works.js';
import { SIDE_TITLES, timeOf } from './format.js';

const SIDES = ['windrow', 'sql', ...PEERS];
const COLUMNS = 3;
const MARGIN = 16;
const HEADING = 28;
const PANEL = { width: 290, height: 136 };
const BAR = { left: 68, longest: 148, height: 13, pitch: 18 };

const STYLE = `text { font: 12px system-ui, sans-serif; fill: #1f2328 }
  .title, .windrow text { font-weight: 600 }
  rect { fill: #a8b1bb }
  .windrow rect { fill: #0969da }
  .timeout rect { fill: #dde1e6 }`;

function bar({ side, result }, index, longest) {
  const top = 10 + index * BAR.pitch;
  const width = result.seconds ? Math.max(1, Math.round((BAR.longest * result.seconds) / longest)) : 0;
  return `<g class="${side} ${result.status}" transform="translate(0 ${top})">
    <text y="11">${SIDE_TITLES[side]}</text>
    <rect x="${BAR.left}" width="${width}" height="${BAR.height}"/>
    <text x="${BAR.left + width + 5}" y="11">${timeOf(result)}</text>
  </g>`;
}

function panel(work, index, results) {
  const bars = SIDES.map((side) => ({ side, result: results(work)[side] })).filter(({ result }) => result);
  const longest = Math.max(...bars.map(({ result }) => result.seconds ?? 0));
  const left = MARGIN + (index % COLUMNS) * PANEL.width;
  const top = MARGIN + HEADING + 12 + Math.floor(index / COLUMNS) * PANEL.height;
  return `<g transform="translate(${left} ${top})">
  <text class="title">${work.title}</text>
  ${bars.map((one, row) => bar(one, row, longest)).join('\n  ')}
</g>`;
}

export function chart(results) {
  const works = MAIN.filter((work) => results(work).windrow);
  const width = 2 * MARGIN + COLUMNS * PANEL.width;
  const height = MARGIN + HEADING + Math.ceil(works.length / COLUMNS) * PANEL.height;
  const title = 'Seconds from Parquet to Parquet: shorter is better. Each work has its own scale.';
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" role="img">
<title>${title}</title>
<style>${STYLE}</style>
<path d="M0 0H${width}V${height}H0Z" fill="#fff"/>
<text x="${MARGIN}" y="${MARGIN + 10}">${title}</text>
${works.map((work, index) => panel(work, index, results)).join('\n')}
</svg>
`;
}
