import { expect, it } from 'vitest';
import type { Signature } from '../../src/functions/parameters.js';
import { AGGREGATE_GROUPS, SCALAR_GROUPS } from '../../src/functions/table.js';

const OPENING = `# Functions

<!-- Generated from src/functions: \`npx vitest run test/functions --update\`. -->

These functions mean the same on every engine. Any other scalar function passes through to the engine as it is written.
[\`anchor()\`](spec.md#the-anchor-in-an-expression) and [\`in_window()\`](steps.md#as_of) are described where they apply.

Aggregates skip NULLs unless they say otherwise, and take \`FILTER (WHERE …)\`. Events are in order of time, then
\`tiebreak\`, then value, with NULL smallest; in a [frame](frames.md) they are in the frame's order. A \`unit\` is
\`'second'\`, \`'minute'\`, \`'hour'\`, \`'day'\` or \`'week'\`. [Plans](plans.md#what-costs-more) says which cost more.`;

function row({ usage, summary, aliases = [] }: Signature, ...more: string[]): string {
  const also = aliases.length > 0 ? ` Also ${aliases.map((name) => `\`${name}\``).join(', ')}.` : '';
  return `| ${[`\`${usage}\``, summary + also, ...more].map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
}

function section(title: string, headings: string[], rows: string[]): string {
  return [`### ${title}\n`, `| ${headings.join(' | ')} |`, `|${' --- |'.repeat(headings.length)}`, ...rows].join('\n');
}

it('the function reference is what the function table says', async () => {
  const aggregates = Object.entries(AGGREGATE_GROUPS).map(([title, table]) =>
    section(
      title,
      ['Call', 'Value', 'With no events'],
      Object.values(table).map((entry) => row(entry, entry.analytic === 'ranking' ? '' : `\`${entry.empty}\``)),
    ),
  );
  const scalars = Object.entries(SCALAR_GROUPS).map(([title, table]) =>
    section(
      title,
      ['Call', 'Value'],
      Object.values(table).map((entry) => row(entry)),
    ),
  );
  const page = [OPENING, '## Aggregates', ...aggregates, '## Scalar functions', ...scalars].join('\n\n');
  await expect(`${page}\n`).toMatchFileSnapshot('../../docs/functions.md');
});
