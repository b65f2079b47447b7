import { stringify } from 'yaml';
import type { TimeColumn } from '../../spec/source-request.js';
import { formatDate } from '../../time/written-time.js';
import { counted } from '../../diagnostics/counted.js';
import type { DayRange } from './time-range.js';

export interface Draft {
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

/** A draft as commented YAML. */
export function specText(draft: Draft, source: string): string {
  const { entity, time, range, timezone } = draft;
  const covered = `from ${formatDate(range.first)} to ${formatDate(range.last)}`;
  const features = [...draft.features].map(([name, expr]) =>
    // An aggregate without {window} in its name has to pick one.
    line(name, name.includes('{window}') ? expr : { expr, windows: 'all' }),
  );
  return [
    `# ${counted(draft.rowCount, 'event')}, ${covered}.`,
    line('source', source),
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
