import { createHash } from 'node:crypto';
import type { Model } from '../../resolve/model.js';
import { counted } from '../../diagnostics/counted.js';
import { nestedLineage, type StepLineage } from '../lineage/lineage.js';
import { nestedSpecsOf } from '../../resolve/nested.js';
import { catalogRow, FLAGS, flagsOf, type ReportedFeature } from './catalog-rows.js';
import { figure } from './figures.js';
import { markup, Markup } from './html.js';
import { lineageDrawing } from './lineage-drawing.js';
import { lineageBoxes } from './lineage-graph.js';
import { SCRIPT, STYLE } from './assets.js';
import { timeline } from './timeline.js';

export interface Report {
  readonly title: string;
  readonly rowCount: number;
  readonly features: readonly ReportedFeature[];
  /** The column that the features are related to. */
  readonly target?: string;
  readonly model: Model;
  readonly lineage: readonly StepLineage[];
  readonly sql: string;
  readonly warnings: readonly string[];
}

/** A longer query starts folded, so that the browser need not lay it out. */
const OPEN_SQL_LINES = 400;

export function page(report: Report): string {
  const { title, rowCount, features, target, model, lineage, sql, warnings } = report;
  const timed = features.some(({ drift }) => drift.length > 0);
  // Should escaping ever miss something, the browser still runs and fetches nothing else.
  const policy = `default-src 'none'; style-src '${digest(STYLE)}'; script-src '${digest(SCRIPT)}'; base-uri 'none'; form-action 'none'`;
  const windows = timeline(model, [...nestedSpecsOf(model).flatMap(nestedLineage), ...lineage]);
  const boxes = lineageBoxes(
    lineage,
    features.flatMap(({ node }) => node ?? []),
  );
  const lines = sql.split('\n').length;
  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · Windrow report</title>
<style>${new Markup(STYLE)}</style>
<h1>${title}</h1>
<p>${counted(features.length, 'feature')} over ${counted(rowCount, 'row')}</p>
${warnings.map((warning) => markup`<p class="warning">${warning}</p>`)}
<nav><a href="#features">Features</a><a href="#windows">Windows</a><a href="#lineage">Lineage</a><a href="#sql">SQL</a></nav>
<h2 id="features">Features</h2>
${timed && markup`<p>Over time, the line is the mean and the bars are the share of NULLs.</p>`}
${target !== undefined && markup`<p>r is the correlation with <code>${target}</code>.</p>`}
${filters(report)}
<div class="catalog${timed && ' timed'}${target !== undefined && ' related'}">
<div class="headings"><span>Feature (click for details)</span><span>Window</span><span>Type</span><span>NULL</span><span>Values</span><span class="drift">Over time</span><span class="relation">r</span></div>
${features.map((feature) => catalogRow(feature, rowCount))}</div>
<h2 id="windows">Windows</h2>
${windows ? markup`<p>A filled dot is an edge that the window holds. A pale bar has no fixed start. The scale is logarithmic.</p><div class="wide">${windows}</div>` : markup`<p>No feature has a time window.</p>`}
<h2 id="lineage">Lineage</h2>
${boxes.length > 0 ? markup`<p>Each box is made from those joined to its left side.</p><div class="wide">${lineageDrawing(boxes)}</div>` : markup`<p>The spec has no features.</p>`}
<h2 id="sql">SQL</h2>
<details${lines <= OPEN_SQL_LINES && markup` open`}><summary>${counted(lines, 'line')}, for DuckDB</summary><pre>${sql}</pre></details>
<script>${new Markup(SCRIPT)}</script>
</html>
`.text;
}

function filters({ features, rowCount }: Report): Markup {
  const raised = features.flatMap((feature) => flagsOf(feature, rowCount));
  const choices = FLAGS.map((flag) => {
    const count = raised.filter((one) => one === flag).length;
    return (
      count > 0 && markup`<label><input type="radio" name="flag" value="${flag}"> ${flag} (${figure(count)})</label>`
    );
  });
  return markup`<div id="filters"><input id="search" type="search" aria-label="Search" placeholder="Search names, descriptions and expressions">
<label><input type="radio" name="flag" value="" checked> all</label>${choices}<output id="shown"></output></div>`;
}

function digest(text: string): string {
  return `sha256-${createHash('sha256').update(text).digest('base64')}`;
}
