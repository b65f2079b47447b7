import { stringify } from 'yaml';
import type { TimeColumn } from '../../spec/source-request.js';
import { formatDate } from '../../time/written-time.js';
import { counted } from '../../diagnostics/counted.js';
import { sameName } from '../../sources/inspection.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import type { LookupDraft } from './guess-lookups.js';
import type { DayRange } from './time-range.js';

export interface Draft {
  /** The files of the events. */
  readonly files: readonly string[];
  readonly lookups: readonly LookupDraft[];
  /** The files that are neither. */
  readonly unused: readonly string[];
  readonly rowCount: number;
  readonly entity: readonly string[];
  readonly time: TimeColumn;
  /** The runners-up, where the choice was a guess. */
  readonly otherEntities: readonly string[];
  readonly otherTimes: readonly string[];
  readonly timezone?: string;
  readonly range: DayRange;
  readonly asOf: readonly string[];
  readonly windows: readonly string[];
  readonly features: ReadonlyMap<string, string>;
}

const MOST_OTHERS = 3;

/** A draft as commented YAML. `pathOf` gives a file's path as the spec is to have it. */
export function specText(draft: Draft, pathOf = (file: string): string => file): string {
  const { entity, time, range, timezone } = draft;
  const covered = `from ${formatDate(range.first)} to ${formatDate(range.last)}`;
  const features = [...draft.features].map(([name, expr]) =>
    // An aggregate without {window} in its name has to pick one.
    line(name, name.includes('{window}') || !expr.endsWith(')') ? expr : { expr, windows: 'all' }),
  );
  return [
    `# ${counted(draft.rowCount, 'event')}, ${covered}.`,
    line('source', single(draft.files.map(pathOf))),
    '',
    entity.length > 0
      ? '# Whose events they are: each gets a row.'
      : '# No key column was found, so all events count together.',
    line('entity', single(entity)) + orElse(draft.otherEntities),
    '',
    '# When each event happened.',
    line('time', time.format || time.unit ? time : time.column) + orElse(draft.otherTimes),
    ...(timezone ? [line('timezone', timezone)] : []),
    '',
    ...(draft.lookups.length > 0 ? [...lookupLines(draft.lookups, pathOf), ''] : []),
    '# Features see only what happened before this. For a training set, list several dates or use `labels`.',
    line('as_of', single(draft.asOf)),
    '',
    '# {window} in a name makes one column for each of these.',
    line('windows', draft.windows),
    '',
    "# SQL expressions. Aggregates see the window's events, and other names are features.",
    'features:',
    ...features.map((feature) => `  ${feature}`),
    '',
  ].join('\n');
}

function lookupLines(lookups: readonly LookupDraft[], pathOf: (file: string) => string): string[] {
  const lines = lookups.map(({ name, table, key, equals, through, byDate, time, until, found }) => {
    const wanted = (through ? `${through.name}.` : '') + quoteName(equals) + (byDate ? '::date' : '');
    const keys = !through && !byDate && sameName(key, equals) ? key : { [key]: wanted };
    const share = found < 1 ? ` # ${Math.floor(100 * found)}% find a row` : '';
    return `  ${line(name, { source: single(table.files.map(pathOf)), keys, time, until })}${share}`;
  });
  return [
    "# `name.column` is the column of the matching row. A lookup with no `time` shows today's values to the past.",
    'lookups:',
    ...lines,
  ];
}

function single(items: readonly string[]): string | readonly string[] {
  return items.length === 1 && items[0] !== undefined ? items[0] : items;
}

function line(key: string, value: unknown): string {
  // Braces need quotes only inside other braces.
  return `${/^[\p{L}_][\p{L}\d_{}]*$/u.test(key) ? key : inline(key)}: ${inline(value)}`;
}

function inline(value: unknown): string {
  if (typeof value === 'string' && /\p{Cc}/u.test(value)) return JSON.stringify(value);
  const style = { collectionStyle: 'flow', flowCollectionPadding: false, lineWidth: 0, blockQuote: false } as const;
  return stringify(value, style).trimEnd();
}

function orElse(others: readonly string[]): string {
  return others.length > 0 ? ` # or ${others.slice(0, MOST_OTHERS).map(inline).join(', ')}` : '';
}
