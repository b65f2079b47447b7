import { suggest } from '../../diagnostics/suggest.js';
import { fail, WindrowError } from '../../diagnostics/windrow-error.js';
import { listSources } from '../../spec/list-sources.js';
import type { Column, TimeColumn } from '../../spec/source-request.js';
import { formatDate } from '../../time/written-time.js';
import type { Session } from '../../engines/duckdb/session.js';
import { inspectSource } from '../../sources/inspect.js';
import { sameName } from '../../sources/inspection.js';
import { entityCandidates, timeCandidates, timeSetting } from './guess-columns.js';
import { starterFeatures } from './guess-features.js';
import { type Profile, profileColumns } from './profile.js';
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
export async function draftSpec(session: Session, source: string, choices: Choices): Promise<Draft> {
  const { timezone } = choices;
  const { columns, profile } = await survey(session, source);
  const times = timeCandidates(profile).map(({ name }) => name);
  const time = chooseTime(choices.time ?? times[0], columns, profile, choices);
  const range = await dayRange(session, { source, time, timezone }, time.column).catch(withFormatFlag);
  const rest = profile.columns.filter(({ name }) => name !== time.column && !times.includes(name));
  const entities = entityCandidates(rest).map(({ name }) => name);
  const entity = choices.entity?.map((name) => columnNamed(name, columns)) ?? entities.slice(0, 1);
  return {
    rowCount: profile.rowCount,
    entity,
    time,
    otherEntities: choices.entity ? [] : entities.slice(1),
    otherTimes: choices.time ? [] : times.slice(1),
    timezone,
    range,
    asOf: choices.asOf ?? [formatDate(range.last + 1)],
    windows: choices.windows ?? windowsFor(range),
    features: starterFeatures(rest.filter(({ name }) => !entity.includes(name))),
  };
}

async function survey(session: Session, source: string): Promise<{ columns: readonly Column[]; profile: Profile }> {
  const [request] = listSources({ source });
  if (!request) throw new TypeError('A spec has a source');
  const { columns, relation } = await inspectSource(session, { ...request, mentions: () => false }, { convert: true });
  if (!relation) throw new TypeError('A converted source has a relation');
  const profile = await profileColumns(session, relation.kind === 'from' ? relation.sql : `(${relation.sql})`, columns);
  if (profile.rowCount === 0) fail('invalid_data', `${source} has no rows, so there is nothing to guess from.`);
  return { columns, profile };
}

function chooseTime(
  wanted: string | undefined,
  columns: readonly Column[],
  profile: Profile,
  choices: Choices,
): TimeColumn {
  if (wanted === undefined) {
    const hint = `Name it with --time, and say how it is columnNamed with --time-format. ${suggest('', namesOf(columns), 'columns')}`;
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
