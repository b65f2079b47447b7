import { quoteName, quoteText } from '../../../sql/dialects/duckdb/quoting.js';
import type { TextTable } from '../../columns/parser.js';
import { type Inspection, sameName } from '../../inspection.js';

const WORDS = '((grand |sub)?totals?|sum|(gesamt)?summe|gesamt|celkem|totale|totaal)';
const LONGEST_WORD = 'gesamtsumme:'.length;

/** What a line of totals starts with. */
export const TOTAL = new RegExp(String.raw`^${WORDS}( \(.*\))?:?$`, 'i');

/** That, and the subtotals of spreadsheets: `Total for June`, `Total 2024`, `Ann Total`. */
const ANY_TOTAL = String.raw`(?i) *(${WORDS}( (\(|for |of |\d).*)?|.*\S (sub)?total):? *`;

/** SQL for the label of a row that looks like a line of totals, which is NULL in any other row. */
export function totalsLabel({ request, options }: Inspection, names: readonly string[]): string | undefined {
  if (options.footer === 0) return undefined;
  const keys = names.filter((name) => request.keys.some((key) => sameName(key, name))).map(quoteName);
  const first = names
    .slice(0, 1)
    .map(quoteName)
    .filter((name) => !keys.includes(name));
  // Numbers, codes and long ids are spared the pattern, which is slow.
  const isTotal = (value: string): string =>
    `(contains(${value}, ' ') OR (${value} >= 'A' AND strlen(${value}) <= ${LONGEST_WORD} AND ${value}[2] >= 'A'))
      AND regexp_full_match(${value}, ${quoteText(ANY_TOTAL)})`;
  // A row with a key of its own is an event, whatever its first cell says.
  const lacksKey = keys.map((key) => `${key} IS NULL`).join(' OR ') || 'true';
  const branches = [
    ...keys.map((key) => `WHEN ${isTotal(key)} THEN ${key}`),
    ...first.map((name) => `WHEN (${lacksKey}) AND ${isTotal(name)} THEN ${name}`),
  ];
  return branches.length > 0 ? `CASE ${branches.join(' ')} END` : undefined;
}

/** Totals at the end are left out. Elsewhere they might be events, so they stay. */
export async function warnOfTotals(
  { request, warnings }: Inspection,
  { names, locate }: TextTable,
  labels: readonly string[],
): Promise<void> {
  // A spec that has the label as a text has dealt with it.
  const label = labels.find((one) => !request.mentions(`'${one}'`));
  if (label === undefined) return;
  const columns = names.filter((name, at) => at === 0 || request.keys.some((key) => sameName(key, name)));
  const places: [column: string, place: string][] = [];
  for (const column of columns) places.push([column, await locate(column, label.trim())]);
  const [column, place] = places.find(([, one]) => /, line \d+$/.test(one)) ?? places[0] ?? ['', ''];
  warnings.add(
    `${place}: \`${label}\` looks like a line of totals, and is read as an event. To leave such rows out, add \`${quoteName(column)} IS DISTINCT FROM ${quoteText(label)}\` to \`where\`. If it is data, state \`footer: 0\`.`,
  );
}
