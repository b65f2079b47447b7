import { listOf } from '../../spec/lists.js';
import type { Column } from '../../spec/source-request.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import type { Inspection } from '../inspection.js';
import { trimSpaces } from './cleaning.js';
import { ambiguityError, expectedBy, strayError } from './complaints.js';
import { habitsOf, likeliest } from './habits.js';
import { type Proposal, propose, proposeText } from './propose.js';
import { type ColumnFacts, factsOf, type Stray, type TextTable } from './reading.js';
import { type Rejects, sampleColumns, scanColumns } from './scan.js';

const MOST_PASSES = 12;

export interface SettledColumn extends Column {
  readonly sql: string;
  /** A cast of the text as it stands does the same as `sql`. */
  readonly plain: boolean;
  readonly isEmpty?: boolean;
}

interface Draft {
  readonly name: string;
  readonly facts: ColumnFacts;
  readonly seen: readonly string[];
  readonly proposal: Proposal;
  readonly passes: number;
  /** Every reading of the proposal fits the whole column. */
  readonly proven: boolean;
}

/**
 * Finds how to read each column. Readings are proposed from the first rows and tried on all rows. Values that they
 * reject join the evidence for the next proposal, so a clean table takes one pass, and nothing is read on trust.
 */
export async function settleColumns(
  inspection: Inspection,
  table: TextTable,
): Promise<{ columns: SettledColumn[]; hasEmptyRows: boolean }> {
  let hasEmptyRows = false;
  if (table.names.length === 0) return { columns: [], hasEmptyRows };
  const samples = await sampleColumns(inspection.session, table);
  const drafts: Draft[] = [];
  for (const [at, name] of table.names.entries()) {
    const [facts, seen] = [factsOf(inspection, table, name), samples[at] ?? []];
    drafts.push(await draftOf(table, { name, facts, seen, passes: 0 }, propose(seen, facts)));
  }
  for (let open = [...drafts]; open.length > 0; open = drafts.filter(({ proven }) => !proven)) {
    const scan = await scanColumns(inspection.session, table, open);
    hasEmptyRows = scan.hasEmptyRows;
    for (const [at, draft] of open.entries()) {
      drafts[drafts.indexOf(draft)] = await revise(table, draft, scan.rejects[at] ?? []);
    }
  }
  const habits = habitsOf(drafts.map(({ proposal }) => proposal.readings));
  const settled: SettledColumn[] = [];
  for (const draft of drafts) settled.push(await choose(inspection, table, draft, habits));
  return { columns: settled, hasEmptyRows };
}

async function draftOf(
  table: TextTable,
  known: Omit<Draft, 'proposal' | 'proven'>,
  found: Proposal | Stray,
): Promise<Draft> {
  if ('readings' in found) return { ...known, proposal: found, proven: false };
  const { facts, seen } = known;
  const isStated = facts.time ?? facts.statedType ?? facts.statedFormats[0];
  const isWantedNumber = facts.isUsed && found.expected === 'a number';
  if (isStated !== undefined || isWantedNumber) throw await strayError(table, facts, found);
  const warning = facts.isUsed
    ? `${(await strayError(table, facts, found)).problems[0]?.message} The column is read as text.`
    : undefined;
  const asText = { ...facts, statedType: 'text' } as const;
  return { ...known, facts: asText, proposal: proposeText(seen, asText, warning), proven: false };
}

async function revise(table: TextTable, draft: Draft, rejects: readonly Rejects[]): Promise<Draft> {
  const { facts, proposal } = draft;
  const fitting = proposal.readings.filter((_, at) => rejects[at]?.count === 0);
  if (fitting.length > 0) return { ...draft, proposal: { ...proposal, readings: fitting }, proven: true };
  const seen = [...draft.seen, ...rejects.flatMap(({ examples }) => examples)];
  const known = { ...draft, seen, passes: draft.passes + 1 };
  const next = propose(seen, facts);
  const isNew = !('readings' in next) || signature(next) !== signature(proposal);
  if (isNew && known.passes < MOST_PASSES) return draftOf(table, known, next);
  const nearest = rejects.reduce((best, other) => (other.count < best.count ? other : best));
  const reading = proposal.readings[rejects.indexOf(nearest)];
  if (!reading || reading.type === 'VARCHAR') return { ...draft, proposal: proposeText(seen, facts), proven: true };
  return draftOf(table, known, { value: trimSpaces(nearest.examples[0] ?? ''), expected: expectedBy(reading, facts) });
}

function signature({ cleaning, readings }: Proposal): string {
  return readings.map(({ accepts }) => accepts(cleaning.sql)).join() + cleaning.sql;
}

async function choose(
  { guesses, warnings }: Inspection,
  table: TextTable,
  draft: Draft,
  habits: ReadonlySet<unknown>,
): Promise<SettledColumn> {
  const { name, facts, proposal } = draft;
  const { cleaning, readings } = proposal;
  const reading = likeliest(readings, habits);
  if (!reading) {
    if (facts.isUsed || facts.statedType) throw await ambiguityError(table, facts, cleaning.values, readings);
    return { name, type: 'VARCHAR', sql: quoteName(name), plain: true };
  }
  for (const guess of [...cleaning.guesses, ...listOf(reading.guess)]) guesses.add(guess);
  if (reading.warning) warnings.add(reading.warning);
  if (facts.isUsed && reading.habit === 'decimal comma' && readings.some(({ usual }) => usual)) {
    warnings.add(
      `Points in the column \`${name}\` are taken to separate thousands, as another column has decimal commas. If that is wrong, state \`decimal: '.'\`.`,
    );
  }
  const plain = reading.plain === true && cleaning.sql === quoteName(name);
  return { name, type: reading.type, sql: reading.convert(cleaning.sql), plain, isEmpty: draft.seen.length === 0 };
}
