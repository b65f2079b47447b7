import { fail } from '../diagnostics/windrow-error.js';
import type { Column, Namesake } from '../spec/source-request.js';
import { tidyName } from './columns/select.js';
import { type Inspection, sameName } from './inspection.js';

// Names ignore case, so a file's `X` is read as `X_1` if it has an `x` too. A spec's `X` would then mean that `x`.

/** Notes the names of one file's columns, as it writes them and as they are read. */
export function noteNames({ spellings }: Inspection, written: readonly string[], read: readonly string[]): void {
  for (const [at, name] of read.entries()) {
    const own = tidyName(written[at] ?? '');
    if (own !== '') spellings.set(`${own}\n${name}`, { written: own, name: tidyName(name) });
  }
}

/** The columns that were renamed because an earlier one has their name. */
export function namesakesOf({ spellings, request, warnings }: Inspection): Namesake[] {
  const all = [...spellings.values()];
  const renamed = all.filter(({ written, name }) => written !== name);
  for (const { written } of renamed) {
    const [first, ...others] = all.filter((one) => one.written === one.name && sameName(one.name, written));
    const other = others.find(({ name }) => name !== first?.name);
    if (!other) continue;
    const message = `The source has both \`${first?.name}\` and \`${other.name}\`, and its files differ in which comes first.`;
    if (request.mentions(written)) fail('ambiguous_data', message, 'Column names ignore case, so rename one of them.');
    warnings.add(`${message} Column names ignore case, so the two are mixed.`);
  }
  return renamed;
}

/** The columns that look as if DuckDB had renamed them, such as `X_1` beside `x`. */
export function seemingNamesakes(columns: readonly Column[]): Namesake[] {
  const names = new Set(columns.map(({ name }) => name.toLowerCase()));
  return columns
    .map(({ name }) => ({ name, written: name.replace(/(_\d+|:\d+)$/, '') }))
    .filter(({ name, written }) => written !== name && names.has(written.toLowerCase()));
}
