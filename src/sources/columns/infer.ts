import { listOf } from '../../spec/lists.js';
import type { Column } from '../../spec/source-request.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import { columnOption, type Inspection } from '../inspection.js';
import { trimSpaces } from './cleaning.js';
import { ambiguityError, badValueError, expectedBy } from './errors.js';
import { needsText } from './merges.js';
import { type BadValue, type ColumnFacts, factsOf, type Parser, type TextTable } from './parser.js';
import { type Proposal, propose, proposeText } from './propose.js';
import { type Rejects, sampleColumns, type Scan, scanColumns } from './scan.js';

const NANOSECONDS = /:\d\d[.,]\d{6}0*[1-9]/;
const MOST_PASSES = 12;

export interface InferredColumn extends Column {
  readonly sql: string;
  /** A cast of the text as it stands does the same as `sql`. */
  readonly plain: boolean;
  readonly isEmpty?: boolean;
}

interface ColumnState {
  readonly name: string;
  readonly facts: ColumnFacts;
  readonly seen: readonly string[];
  readonly proposal: Proposal;
  readonly passes: number;
  /** Every parser of the proposal fits the whole column. */
  readonly fitsAll: boolean;
}

/**
 * Finds how to read each column. Parsers are proposed from the first rows and tried on all rows. Values that they
 * reject join the evidence for the next proposal, so a clean table takes one pass, and every value is checked.
 */
export async function inferColumns(
  inspection: Inspection,
  table: TextTable,
  totalsLabel?: string,
): Promise<{ columns: InferredColumn[] } & Omit<Scan, 'rejects'>> {
  let rows: Omit<Scan, 'rejects'> = { hasEmptyRows: false, totals: [] };
  if (table.names.length === 0) return { columns: [], ...rows };
  const samples = await sampleColumns(inspection.session, table);
  const states: ColumnState[] = [];
  for (const [at, name] of table.names.entries()) {
    const [facts, seen] = [factsOf(inspection, table, name), samples[at] ?? []];
    states.push(await stateOf(table, { name, facts, seen, passes: 0 }, propose(seen, facts)));
  }
  for (let open = [...states]; open.length > 0; open = states.filter(({ fitsAll }) => !fitsAll)) {
    const { rejects, ...found } = await scanColumns(inspection.session, table, open, totalsLabel);
    rows = found;
    for (const [at, state] of open.entries()) {
      states[states.indexOf(state)] = await revise(table, state, rejects[at] ?? []);
    }
  }
  const locale = fileLocale(states.map(({ proposal }) => proposal.parsers));
  const inferred: InferredColumn[] = [];
  for (const state of states) inferred.push(await choose(inspection, table, state, locale));
  return { columns: inferred, ...rows };
}

async function stateOf(
  table: TextTable,
  known: Omit<ColumnState, 'proposal' | 'fitsAll'>,
  found: Proposal | BadValue,
): Promise<ColumnState> {
  if ('parsers' in found) return { ...known, proposal: found, fitsAll: false };
  const { facts, seen } = known;
  const isStated = facts.time ?? facts.statedType ?? facts.statedFormats[0];
  const isWantedNumber = facts.isUsed && found.expected === 'a number';
  if (isStated !== undefined || isWantedNumber) throw await badValueError(table, facts, found);
  const warning = facts.isUsed
    ? `${(await badValueError(table, facts, found)).problems[0]?.message} The column is read as text.`
    : undefined;
  const asText = { ...facts, statedType: 'text' } as const;
  return { ...known, facts: asText, proposal: proposeText(seen, asText, warning), fitsAll: false };
}

async function revise(table: TextTable, state: ColumnState, rejects: readonly Rejects[]): Promise<ColumnState> {
  const { facts, proposal } = state;
  const fitting = proposal.parsers.filter((_, at) => rejects[at]?.count === 0);
  if (fitting.length > 0) return { ...state, proposal: { ...proposal, parsers: fitting }, fitsAll: true };
  const seen = [...state.seen, ...rejects.flatMap(({ examples }) => examples)];
  const known = { ...state, seen, passes: state.passes + 1 };
  const next = propose(seen, facts);
  const isNew = !('parsers' in next) || signature(next) !== signature(proposal);
  if (isNew && known.passes < MOST_PASSES) return stateOf(table, known, next);
  const nearest = rejects.reduce((best, other) => (other.count < best.count ? other : best));
  const parser = proposal.parsers[rejects.indexOf(nearest)];
  if (!parser || parser.type === 'VARCHAR') return { ...state, proposal: proposeText(seen, facts), fitsAll: true };
  return stateOf(table, known, { value: trimSpaces(nearest.examples[0] ?? ''), expected: expectedBy(parser, facts) });
}

function signature({ cleaning, parsers }: Proposal): string {
  return parsers.map(({ accepts }) => accepts(cleaning.sql)).join() + cleaning.sql;
}

async function choose(
  inspection: Inspection,
  table: TextTable,
  state: ColumnState,
  locale: ReadonlySet<unknown>,
): Promise<InferredColumn> {
  const { guesses, warnings } = inspection;
  const { name, facts, proposal } = state;
  const { cleaning, parsers } = proposal;
  const parser = likeliest(parsers, locale);
  if (!parser) {
    if (facts.isUsed || facts.statedType) throw await ambiguityError(table, facts, cleaning.values, parsers);
    return { name, type: 'VARCHAR', sql: quoteName(name), plain: true };
  }
  if (await needsText(inspection, table, facts, cleaning, parser)) {
    guesses.add(columnOption('types', name, 'text'));
    return { name, type: 'VARCHAR', sql: cleaning.sql, plain: cleaning.sql === quoteName(name) };
  }
  for (const guess of [...cleaning.guesses, ...listOf(parser.guess)]) guesses.add(guess);
  if (parser.warning) warnings.add(parser.warning);
  if (facts.isUsed && parser.type.startsWith('TIMESTAMP') && state.seen.some((text) => NANOSECONDS.test(text)))
    warnings.add(`\`${name}\` has nanoseconds. It is read in whole microseconds, so times within one count as equal.`);
  if (facts.isUsed && parser.convention === 'decimal comma' && parsers.some(({ usual }) => usual)) {
    warnings.add(
      `Points in the column \`${name}\` are taken to separate thousands, as another column has decimal commas. If that is wrong, state \`decimal: '.'\`.`,
    );
  }
  const plain = parser.plain === true && cleaning.sql === quoteName(name);
  return { name, type: parser.type, sql: parser.convert(cleaning.sql), plain, isEmpty: state.seen.length === 0 };
}

/** The conventions that a file's columns prove. Each column is given as the parsers that fit it. */
function fileLocale(columns: readonly (readonly Parser[])[]): Set<Parser['convention']> {
  const locale = new Set(columns.flatMap((parsers) => (parsers.length === 1 ? [parsers[0]?.convention] : [])));
  const leansToPoint = columns.flat().some(({ convention, usual }) => usual && convention === 'decimal point');
  if (leansToPoint && !locale.has('decimal comma')) locale.add('decimal point');
  return locale;
}

/** The only parser, or the only one in the file's locale, or the only usual one. */
function likeliest(parsers: readonly Parser[], locale: ReadonlySet<unknown>): Parser | undefined {
  const inLocale = parsers.filter(({ convention }) => locale.has(convention));
  return [parsers, inLocale, parsers.filter(({ usual }) => usual)].find((left) => left.length === 1)?.[0];
}
