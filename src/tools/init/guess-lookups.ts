import path from 'node:path';
import type { Session } from '../../engines/duckdb/session.js';
import { isTemporal } from '../../expression/data-type.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import { timeCandidates } from './guess-columns.js';
import {
  looksLikeCalendar,
  looksLikeChange,
  looksLikeEnd,
  looksLikeKey,
  looksLikeOrigin,
  looksLikeStart,
  wordsOf,
} from './names.js';
import { type ColumnProfile, type Table } from './profile.js';

/** A table that the events can look up. */
export interface LookupDraft {
  readonly name: string;
  readonly table: Table;
  /** The table's column, and what it equals: a column of the events, or of the lookup `through`. */
  readonly key: string;
  readonly equals: string;
  readonly through?: LookupDraft;
  /** Whether `equals` is a timestamp, of which the date is looked up. */
  readonly byDate?: boolean;
  /** When a version starts. */
  readonly time?: string;
  readonly until?: string;
  /** Of the rows that have a value to look up, the share that find it. */
  readonly found: number;
}

/** With fewer matches than this, two columns more likely share their values by chance. */
const LEAST_FOUND = 0.5;

/** A lookup for each table with a unique key that matches a column of the events, or of another lookup. */
export async function guessLookups(session: Session, events: Table, tables: readonly Table[]): Promise<LookupDraft[]> {
  const lookups: LookupDraft[] = [];
  const taken = new Set(events.columns.map(({ name }) => name.toLowerCase()));
  // The loop also meets the lookups that it adds, and so finds chains.
  const askers: (LookupDraft | undefined)[] = [undefined];
  for (const through of askers) {
    for (const table of tables.filter((one) => !lookups.some((lookup) => lookup.table === one))) {
      const match =
        (await bestMatch(session, through?.table ?? events, table, through?.key)) ??
        (through ? undefined : await calendarMatch(session, events, table));
      if (!match) continue;
      let name = nameOf(table);
      for (let suffix = 1; taken.has(name) || quoteName(name) !== name; suffix++)
        name = `${nameOf(table)}_${suffix > 1 ? suffix : 'row'}`;
      taken.add(name);
      const lookup = { name, table, through, ...match };
      lookups.push(lookup);
      askers.push(lookup);
    }
  }
  return lookups;
}

async function bestMatch(
  session: Session,
  asker: Table,
  table: Table,
  except: string | undefined,
): Promise<Pick<LookupDraft, 'key' | 'equals' | 'time' | 'until' | 'found'> | undefined> {
  const keys = table.profile.columns.filter(mayBeKey);
  const wanted = asker.profile.columns.filter((one) => mayBeKey(one) && one.name !== except);
  const pairs = keys
    .flatMap((key) => wanted.map((equals) => ({ key, equals, score: likeness(key, equals, table) })))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score);
  const times = table.profile.columns.filter(({ type }) => isTemporal(type)).map(({ name }) => name);
  const starts = times.filter((name) => !looksLikeEnd(name));
  const dated = likeliestStart(starts.filter((name) => !looksLikeOrigin(name)));
  // Even with one row for each key, a row that is dated must not be shown to earlier times.
  for (const time of new Set([dated, dated ?? likeliestStart(starts)])) {
    for (const { key, equals } of pairs) {
      if (!(await isUnique(session, table, time === undefined ? [key.name] : [key.name, time]))) continue;
      const found = await shareFound(session, asker, equals, table, key);
      if (found >= LEAST_FOUND)
        return { key: key.name, equals: equals.name, time, until: time && times.find(looksLikeEnd), found };
    }
  }
  return undefined;
}

/** A table with one row for a day, such as a calendar or the weather. */
async function calendarMatch(
  session: Session,
  events: Table,
  table: Table,
): Promise<Pick<LookupDraft, 'key' | 'equals' | 'byDate' | 'found'> | undefined> {
  const [equals] = timeCandidates(events.profile).filter(({ type }) => isTemporal(type));
  const days = table.profile.columns.filter(({ type }) => type.family === 'date');
  const key = days.find(({ name }) => name === equals?.name) ?? days.find(({ name }) => looksLikeCalendar(name));
  if (!equals || !key || !(await isUnique(session, table, [key.name]))) return undefined;
  const found = await shareFound(session, events, equals, table, key);
  const byDate = equals.type.family !== 'date';
  return found >= LEAST_FOUND ? { key: key.name, equals: equals.name, byDate, found } : undefined;
}

function likeliestStart(times: readonly string[]): string | undefined {
  return times.find(looksLikeChange) ?? times.find(looksLikeStart) ?? times[0];
}

function mayBeKey({ type, whole }: ColumnProfile): boolean {
  return whole || type.family === 'text' || type.name === 'UUID';
}

/** Small whole numbers match by chance, so they need names that agree too. Text may do without. */
function likeness(key: ColumnProfile, equals: ColumnProfile, table: Table): number {
  const [own, other] = [key, equals].map(({ name }) => wordsOf(name).join('')) as [string, string];
  // The `id` of the events is not the `id` of the products.
  if (own === 'id' && other === 'id') return 0;
  if (own === other) return looksLikeKey(key.name) ? 4 : 3;
  const subject = nameOf(table).replaceAll('_', '').slice(0, 4);
  if (looksLikeKey(key.name) && other.includes(subject)) return 2;
  return Number(!key.whole && !equals.whole && key.distinct > 2);
}

async function isUnique(session: Session, { from }: Table, columns: readonly string[]): Promise<boolean> {
  const names = columns.map(quoteName);
  const present = names.map((name) => `${name} IS NOT NULL`).join(' AND ');
  return (
    (
      await session.query(
        `SELECT 1 FROM ${from} WHERE ${present} GROUP BY ${names.join(', ')} HAVING count(*) > 1 LIMIT 1`,
      )
    ).length === 0
  );
}

async function shareFound(
  session: Session,
  asker: Table,
  equals: ColumnProfile,
  table: Table,
  key: ColumnProfile,
): Promise<number> {
  // Keys of different kinds would be refused, or matched by rules that are the user's to choose.
  if (key.whole !== equals.whole) return 0;
  const value = ({ name, type, whole }: ColumnProfile): string =>
    `TRY_CAST(${quoteName(name)} AS ${whole ? 'HUGEINT' : isTemporal(type) ? 'DATE' : 'VARCHAR'})`;
  const [row] = await session.query(`
    SELECT avg(CAST(wanted IN (SELECT own FROM (SELECT ${value(key)} AS own FROM ${table.from}) WHERE own IS NOT NULL) AS INTEGER)) AS share
    FROM (SELECT ${value(equals)} AS wanted FROM ${asker.from}) WHERE wanted IS NOT NULL`);
  return Number(row?.share);
}

/** The file's name, as one word for the spec. */
function nameOf({ files }: Table): string {
  const [stem = ''] = path.basename(files[0]).split('.');
  const name = wordsOf(stem)
    .flatMap((word) => word.match(/[a-z\d]+/g) ?? [])
    .join('_');
  return /^[a-z]/.test(name) ? name : 'lookup';
}
