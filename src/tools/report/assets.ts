/** The page's only script. It hides the rows that the search and the chosen flag rule out. */
export const SCRIPT = `
const search = document.getElementById('search');
const rows = [...document.querySelectorAll('.feature')].map((row) => ({ row, ...row.dataset }));
function filter() {
  const wanted = search.value.toLowerCase().split(/\\s+/);
  const flag = document.querySelector('[name=flag]:checked').value;
  let shown = 0;
  for (const { row, words, flags } of rows) {
    const fits = flags.includes(flag) && wanted.every((word) => words.includes(word));
    if (row.hidden === fits) row.hidden = !fits;
    shown += fits;
  }
  document.getElementById('shown').textContent = shown.toLocaleString('en-US') + ' shown';
}
document.getElementById('filters').addEventListener('input', filter);
addEventListener('pageshow', filter);
`;

export const STYLE = `
:root { color-scheme: light dark; --paper: #fff; --ink: #1d2329; --soft: #5d6872; --rule: #dde2e6; --wash: #f4f6f8;
  --back: #2f6fb0; --ahead: #8a4fb5; --caution: #a8480b; --mono: ui-monospace, 'DejaVu Sans Mono', Menlo, Consolas, monospace }
@media (prefers-color-scheme: dark) {
  :root { --paper: #15191d; --ink: #e4e8eb; --soft: #9aa6b0; --rule: #323a42; --wash: #1e242a;
    --back: #6aa9e6; --ahead: #c79bea; --caution: #f0a35e }
}
* { box-sizing: border-box }
[hidden] { display: none !important }
body { margin: 0 auto; padding: 24px 24px 64px; max-width: 1150px; background: var(--paper); color: var(--ink);
  font: 14px/1.45 system-ui, sans-serif; overflow-wrap: anywhere }
h1 { margin: 0; font-size: 24px }
h2 { margin: 36px 0 8px; font-size: 18px }
p { margin: 4px 0 10px; color: var(--soft) }
p.warning { color: var(--caution) }
a { color: var(--back); margin-right: 16px }
code, pre, .what b, .name { font-family: var(--mono); font-size: 12px }
.what b { font-size: 13px }
b, code, .about { unicode-bidi: isolate }
mark { padding: 0 6px; border: 1px solid; border-radius: 9px; background: none; color: var(--caution); font-size: 12px; white-space: nowrap }
mark.target { color: var(--ahead) }
#filters { display: flex; flex-wrap: wrap; gap: 8px 16px; align-items: center; margin-bottom: 10px }
#search { flex: 1 1 240px; padding: 7px 10px; border: 1px solid var(--soft); border-radius: 6px; background: none; font: inherit }
#shown { min-width: 90px; color: var(--soft); text-align: right }
.catalog { max-height: 78vh; overflow-y: auto; border: 1px solid var(--rule); border-radius: 6px }
.headings, .feature summary { display: grid; grid-template-columns: minmax(0, 1fr) 90px 100px 56px 240px; grid-auto-flow: column; gap: 16px;
  align-items: center; padding: 6px 14px }
.headings { position: sticky; top: 0; z-index: 1; background: var(--wash); color: var(--soft); font-size: 12px }
.feature { border-top: 1px solid var(--rule); content-visibility: auto; contain-intrinsic-size: auto 65px }
.feature summary { min-height: 64px }
summary { cursor: pointer }
.feature summary:hover, .feature[open] { background: var(--wash) }
.what { display: grid; gap: 2px }
.about, .type, .picture { color: var(--soft) }
.type { font-size: 12px }
.feature:not([open]) :is(.about, .type, .picture) { max-height: 52px; overflow: hidden }
.feature:not([open]) :is(.about, .type) { white-space: nowrap; text-overflow: ellipsis }
meter { display: block; width: 100%; height: 10px }
meter::-webkit-meter-bar { border: 0; background: var(--rule) }
meter::-webkit-meter-optimum-value { background: var(--soft) }
dl { display: grid; grid-template-columns: 110px minmax(0, 1fr); gap: 4px 16px; margin: 0; padding: 4px 14px 14px }
dt { color: var(--soft) }
dd { margin: 0 }
dd code { padding: 1px 4px; border-radius: 3px; background: var(--paper); white-space: pre-wrap }
svg { display: block }
text { fill: var(--soft); font-size: 11px }
text.name { fill: var(--ink) }
.histogram { width: 240px; max-width: 100% }
.histogram path { fill: var(--back) }
.catalog:not(.timed) .drift, .catalog:not(.related) .relation { display: none }
.drift, .sparkline { width: 150px }
.relation { width: 40px; text-align: right; white-space: nowrap }
.sparkline path { fill: none; stroke: var(--back); stroke-width: 1.5; stroke-linecap: round }
.sparkline .missing { stroke: var(--soft); stroke-width: 4; stroke-linecap: butt; opacity: 0.35 }
.wide { overflow-x: auto }
.timeline { min-width: 900px }
.timeline g { color: var(--back) }
.timeline .ahead { color: var(--ahead) }
.timeline rect, .timeline circle { fill: currentColor }
.timeline circle { stroke: currentColor; stroke-width: 1.5 }
.timeline .open { fill: var(--paper) }
.varying rect { opacity: 0.35 }
.tick { stroke: var(--rule) }
.anchor { stroke: var(--ink) }
.lineage path { fill: none; stroke: var(--soft); opacity: 0.6 }
.lineage rect { fill: var(--paper); stroke: var(--back) }
.lineage .column rect { fill: var(--wash); stroke: var(--rule) }
.lineage .target rect { stroke: var(--ahead) }
pre { max-height: 78vh; margin: 8px 0; padding: 14px; overflow: auto; border-radius: 6px; background: var(--wash) }
@media (max-width: 1000px) {
  .headings { display: none }
  .feature summary { grid-template-columns: 1fr 1fr 64px; grid-auto-flow: row; gap: 6px 16px }
  .what, .picture { grid-column: 1 / -1 }
  .drift { grid-column: span 2 }
  .feature .relation:not(:empty)::before { content: 'r ' }
}
`;
