import { suggest } from '../../diagnostics/suggest.js';
import { fail, WindrowError } from '../../diagnostics/windrow-error.js';
import { listSources } from '../../spec/list-sources.js';
import type { Column, TimeColumn } from '../../spec/source-request.js';
import { formatDate } from '../../time/written-time.js';
import type { Session } from '../../engines/duckdb/session.js';
import { inspectSource } from '../../sources/inspect.js';
import { sameName } from '../../sources/inspection.js';
import { entityCandidates, timeCandidates, timeSetting } from './guess-columns.js';
import { lookupFeatures, starterFeatures } from './guess-features.js';
import { guessLookups, type LookupDraft } from './guess-lookups.js';
import { type Profile, profileColumns, type Table } from './profile.js';
import type { Draft } from './spec-text.js';
import { dayRange, windowsFor } from './time-range.js';

/** What the user has stated, so that it need not be guessed. */
export interface Choices {
  readonly entity?: readonly string[];
  readonly time?: string;
  readonly timeFormat?: string;
  readonly timezone?: string;
  readonly asOf?: readonly string[];
  readonly windows?: readonly string[];
}

/** Profiles the data, and guesses the settings of a first spec. */
export async function draftSpec(session: Session, files: readonly string[], choices: Choices): Promise<Draft> {
  const { timezone } = choices;
  const tables = await surveyAll(session, files);
  const { events, lookups } = await chooseEvents(session, tables, choices);
  const { columns, profile } = events;
  const source = [...events.files];
  const times = timeCandidates(profile).map(({ name }) => name);
  const time = chooseTime(choices.time ?? times[0], columns, profile, choices);
  const range = await dayRange(session, { source, time, timezone }, time.column).catch(withFormatFlag);
  const rest = profile.columns.filter(({ name }) => name !== time.column && !times.includes(name));
  const entities = entityCandidates(rest).map(({ name }) => name);
  const entity = choices.entity?.map((name) => columnNamed(name, columns)) ?? entities.slice(0, 1);
  return {
    files: events.files,
    lookups,
    unused: tables
      .filter((one) => one !== events && !lookups.some(({ table }) => table === one))
      .flatMap((one) => one.files),
    rowCount: profile.rowCount,
    entity,
    time,
    otherEntities: choices.entity ? [] : entities.slice(1),
    otherTimes: choices.time ? [] : times.slice(1),
    timezone,
    range,
    asOf: choices.asOf ?? [formatDate(range.last + 1)],
    windows: choices.windows ?? windowsFor(range),
    features: new Map([
      ...starterFeatures(rest.filter(({ name }) => !entity.includes(name))),
      ...lookups.flatMap((lookup) => lookupFeatures(lookup, entity)),
    ]),
  };
}

/** Of the tables with a time, the first that can itself look up the most of the others. */
async function chooseEvents(
  session: Session,
  tables: readonly Table[],
  { time }: Choices,
): Promise<{ events: Table; lookups: LookupDraft[] }> {
  const timed = tables.filter(({ columns, profile }) =>
    time === undefined ? timeCandidates(profile).length > 0 : columns.some(({ name }) => sameName(name, time)),
  );
  // Any log of events could pass for the versions of a lookup, so those count for less.
  const fit = (lookups: readonly LookupDraft[]): number =>
    lookups.reduce((sum, one) => sum + (one.through ? 0 : one.time ? 1 : 2), 0);
  let best: { events: Table; lookups: LookupDraft[] } | undefined;
  for (const events of timed.length > 0 ? timed : tables.slice(0, 1)) {
    const lookups = await guessLookups(
      session,
      events,
      tables.filter((one) => one !== events),
    );
    if (!best || fit(lookups) > fit(best.lookups)) best = { events, lookups };
  }
  return best ?? fail('invalid_argument', '`init` needs a data file.');
}

/** Files that have the same columns are parts of one table, such as its months. */
async function surveyAll(session: Session, files: readonly string[]): Promise<Table[]> {
  const parts = new Map<string, [Table, ...Table[]]>();
  for (const file of new Set(files)) {
    const table = await survey(session, [file]);
    const names = JSON.stringify(
      namesOf(table.columns)
        .map((name) => name.toLowerCase())
        .sort(),
    );
    // Two small tables of `id` and `name` are more likely two lookups.
    const key = timeCandidates(table.profile).length > 0 ? names : file;
    const earlier = parts.get(key);
    parts.set(key, earlier ? [...earlier, table] : [table]);
  }
  const tables: Table[] = [];
  for (const [first, ...rest] of parts.values())
    tables.push(
      rest.length === 0 ? first : await survey(session, [...first.files, ...rest.flatMap((one) => one.files)]),
    );
  return tables;
}

async function survey(session: Session, files: Table['files']): Promise<Table> {
  const [request] = listSources({ source: [...files] });
  if (!request) throw new TypeError('A spec has a source');
  const { columns, relation } = await inspectSource(session, { ...request, mentions: () => false }, { convert: true });
  if (!relation) throw new TypeError('A converted source has a relation');
  const from = relation.kind === 'from' ? relation.sql : `(${relation.sql})`;
  const profile = await profileColumns(session, from, columns);
  if (profile.rowCount === 0)
    fail('invalid_data', `${files.join(', ')} has no rows, so there is nothing to guess from.`);
  return { files, from, columns, profile };
}

function chooseTime(
  wanted: string | undefined,
  columns: readonly Column[],
  profile: Profile,
  choices: Choices,
): TimeColumn {
  if (wanted === undefined) {
    const hint = `Name it with --time, and say how it is written with --time-format. ${suggest('', namesOf(columns), 'columns')}`;
    fail('ambiguous_data', 'No column seems to hold dates or times.', hint);
  }
  const column = columnNamed(wanted, columns);
  if (choices.timeFormat !== undefined) return { column, format: choices.timeFormat };
  return timeSetting(
    column,
    profile.columns.find(({ name }) => name === column),
  );
}

function columnNamed(wanted: string, columns: readonly Column[]): string {
  return (
    columns.find(({ name }) => sameName(name, wanted))?.name ??
    fail('unknown_column', `The data has no column \`${wanted}\`.`, suggest(wanted, namesOf(columns), 'columns'))
  );
}

function namesOf(columns: readonly Column[]): string[] {
  return columns.map(({ name }) => name);
}

/** There is no spec yet to point into, or to state a format in. */
function withFormatFlag(error: unknown): never {
  const problem = error instanceof WindrowError ? error.problems[0] : undefined;
  if (!problem) throw error;
  const hint = problem.hint?.replace(/`(?:time: )?\{column: [^`]*?, format: ([^`]*)\}`/g, '`--time-format $1`');
  fail(problem.code, problem.message, hint);
}
