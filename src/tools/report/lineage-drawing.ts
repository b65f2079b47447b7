import dagre from '@dagrejs/dagre';
import { curveBasis, line } from 'd3-shape';
import { widthOf } from '../../diagnostics/display-width.js';
import { clipped, markup, type Markup } from './html.js';
import type { Box } from './lineage-graph.js';

const [HEIGHT, PADDING, LETTER, LONGEST] = [40, 10, 7.3, 40];

interface Point {
  readonly x: number;
  readonly y: number;
}

/** What is used of dagre. Its own declarations do not resolve under Node's rules for modules. */
interface Graph {
  setGraph(settings: object): void;
  setNode(id: string, size: object): void;
  setEdge(from: string, to: string, label: object): void;
  graph(): { width: number; height: number };
  node(id: string): Point;
  edge(from: string, to: string): { points: Point[] };
}
const { graphlib, layout } = dagre as { graphlib: { Graph: new () => Graph }; layout: (graph: Graph) => void };

export function lineageDrawing(boxes: readonly Box[]): Markup {
  const graph = new graphlib.Graph();
  graph.setGraph({ rankdir: 'LR', nodesep: 10, edgesep: 6, ranksep: 70, marginx: 2, marginy: 2, ranker: 'tight-tree' });
  const widths = boxes.map(
    ({ label, note }) =>
      2 * PADDING + LETTER * Math.max(...[label, note].map((text) => widthOf(clipped(text, LONGEST)))),
  );
  for (const [index, width] of widths.entries()) graph.setNode(String(index), { width, height: HEIGHT });
  const arrows = boxes.flatMap(({ parents }, index) => parents.map((parent) => [parent, index] as const));
  for (const [from, to] of arrows) graph.setEdge(String(from), String(to), {});
  layout(graph);

  const centre = (index: number): Point => graph.node(String(index));
  const side = (index: number, sign: number): Point => ({
    x: centre(index).x + (sign * (widths[index] ?? 0)) / 2,
    y: centre(index).y,
  });
  const curve = line<Point>(
    ({ x }) => x,
    ({ y }) => y,
  )
    .curve(curveBasis)
    .digits(1);
  const paths = arrows.map(([from, to]) => {
    const { points } = graph.edge(String(from), String(to));
    return markup`<path d="${curve([side(from, 1), ...points.slice(1, -1), side(to, -1)]) ?? ''}"/>`;
  });
  const drawn = boxes.map(({ label, note, kind }, index) => {
    const { x, y } = side(index, -1);
    return markup`<g class="${kind}" transform="translate(${x} ${y - HEIGHT / 2})"><title>${label}</title><rect width="${widths[index]}" height="${HEIGHT}" rx="5"/>
<text class="name" x="${PADDING}" y="17">${clipped(label, LONGEST)}</text><text x="${PADDING}" y="32">${clipped(note, LONGEST)}</text></g>`;
  });
  const { width, height } = graph.graph();
  return markup`<svg class="lineage" width="${width}" height="${height}" role="img" aria-label="What each feature is made from">${paths}${drawn}</svg>`;
}
