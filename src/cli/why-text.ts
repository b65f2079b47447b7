import { printable } from '../diagnostics/excerpt.js';
import { counted } from '../diagnostics/counted.js';
import { renderTable } from '../output/table.js';
import { rowText, valueText } from '../tools/lineage/value-text.js';
import type { Evidence } from '../tools/why/evidence.js';
import type { Answer, Part } from '../tools/why/why.js';
import { terminalWidth } from './stdout.js';

const INDENT = '  ';

export function whyText(answer: Answer): string {
  const { row, keys, matching, parts, earlier } = answer;
  const others = `It is one of ${counted(matching, 'row')} that fit. Choose with --at or --match column=value.`;
  const steps = earlier.map(
    ({ name, within, stepIndex }) => `${name} (${within ? `in ${within.name}` : `--step ${stepIndex + 1}`})`,
  );
  const blocks = [
    [
      `Row: ${rowText(row, keys) || (matching > 1 ? 'the first' : 'the only one')}`,
      ...(matching > 1 ? [others] : []),
    ].join('\n'),
    ...parts.map((part) => partText(part, answer)),
    ...(steps.length > 0 ? [`From earlier steps, which \`why\` explains in turn: ${steps.join(', ')}`] : []),
  ];
  return `${printable(blocks.join('\n\n'))}\n`;
}

function partText({ node, uses, fallback, evidence }: Part, { row }: Answer): string {
  const { expression, where, description } = node.feature.info;
  const facts = [
    ...(description ? [description] : []),
    `Formula: ${expression}`,
    ...where.map((condition) => `Where: ${condition}`),
    ...(fallback === undefined ? [] : [`Instead of NULL: ${valueText(fallback)}`]),
    ...(uses.size > 0
      ? [`With: ${[...uses].map(([label, name]) => `${label} = ${valueText(row[name])}`).join(', ')}`]
      : []),
  ];
  const unlisted = 'Its frame depends on another window call, so its rows cannot be listed.';
  const lists = evidence.map((one) => (one ? evidenceText(one) : unlisted));
  const body = [...facts, ...(lists.length > 0 ? [lists.join('\n\n')] : [])].join('\n');
  return `${node.name} = ${valueText(row[node.name])}\n${body.replace(/^(?=.)/gm, INDENT)}`;
}

function evidenceText({ scope, noun, columns, count, inside, outside }: Evidence): string {
  const width = terminalWidth() - INDENT.length;
  const table = (names: readonly string[], rows: Evidence['inside']): string[] =>
    rows.length > 0 && names.length > 0 ? [renderTable(names, rows, { width }).trimEnd()] : [];
  const part = inside.length < count ? `. The last ${inside.length} (--limit shows more)` : '';
  const heading = columns.some((name) => name.toLowerCase() === 'reason') ? 'reason (why)' : 'reason';
  const nearest = outside.flatMap(({ reason, count: all, nearest: rows }) =>
    rows.map((row) => ({ ...row, [heading]: all > rows.length ? `${reason} (${counted(all, noun)})` : reason })),
  );
  const left = outside.reduce((sum, one) => sum + one.count, 0);
  return [
    ...scope,
    '',
    count > 0 ? `${counted(count, noun)} went in${part}${columns.length > 0 ? ':' : '.'}` : `No ${noun} went in.`,
    ...table(columns, inside),
    ...(left > 0 ? ['', `${counted(left, noun)} stayed out${left > nearest.length ? '. The nearest' : ''}:`] : []),
    ...table([heading, ...columns], nearest),
  ].join('\n');
}
