import { WindrowError } from '../diagnostics/windrow-error.js';
import { cancelled } from '../engines/duckdb/engine-error.js';
import type { Session } from '../engines/duckdb/session.js';
import { isRemote } from '../engines/paths.js';
import type { SourceRequest } from '../spec/source-request.js';
import { quoteName } from '../sql/dialects/duckdb/quoting.js';
import { copiesWarning } from './copies.js';
import { nameFiles, whileReading } from './failures.js';
import { commonFormat, FORMATS } from './formats/index.js';
import type { FileFormat, InspectedSource, Inspection, ReadResult } from './inspection.js';
import { listFiles, stampOf } from './list-files.js';
import { filesOfState, readState, splitStates, stacked, stateQuery } from './live-state.js';
import { namesakesOf, seemingNamesakes } from './namesakes.js';
import { withDefinitions } from './query-files.js';
import { subquery } from './reader-sql.js';
import { readRemote } from './remote.js';
import { Tables } from './table-formats.js';
import { readTyped } from './typed-relation.js';
import { isPipe, unpack } from './unpack.js';

export type { InspectedSource } from './inspection.js';

const MOST_NAMED = 10;
const NO_TABLE = 'Tables come from the DuckDB file given as `--database`, or from your own connection.';

/** Finds the columns of a source and the SQL that reads it. With `convert`, that SQL may read a scratch copy. */
export async function inspectSource(
  session: Session,
  request: SourceRequest,
  { convert }: { readonly convert: boolean },
): Promise<InspectedSource> {
  const options = request.source.kind === 'files' ? request.source.options : {};
  const tables = new Tables(session, options.version);
  const originals = new Map<string, string>();
  const inUsersTerms = (text: string): string =>
    [...originals].reduce((named, [copy, original]) => named.replaceAll(copy, original), text);
  try {
    const { states, others } = splitStates(request.source);
    const listing = await whileReading(request.id, () => listFiles(others, tables));
    const { skipped, snapshots } = listing;
    const stateFiles = states.flatMap(filesOfState);
    const stamps = new Map(
      [...listing.files, ...stateFiles].filter((file) => !isPipe(file)).map((file) => [file, stampOf(file)]),
    );
    const warnings = new Set(skipped.length > 0 ? [skippedWarning(skipped)] : []);
    // A table's log says which files count.
    const plain = others.kind === 'files' && snapshots.length === 0 ? others.paths : undefined;
    const copies = plain && (await whileReading(request.id, () => copiesWarning(listing.files, plain)));
    if (copies) warnings.add(copies);
    const inspection: Inspection = {
      session,
      request: states.length > 0 ? { ...request, source: others } : request,
      options,
      isForPrint: !convert,
      snapshots,
      originals,
      spellings: new Map(),
      ranked: new Set(),
      guesses: new Set(),
      warnings,
    };
    const files: string[] = [];
    for (const file of listing.files) files.push(await whileReading(file, () => unpack(inspection, file)));
    const [format, { columns, relation, table, ...result }] = await (states.length > 0
      ? readWithStates(inspection, files, states)
      : read(inspection, files));
    const converted = result.converted === true || files.some((file) => originals.has(file));
    const isReadByDuckDb = format === 'query' || format === 'remote' || format === 'table';
    return {
      columns,
      namesakes: isReadByDuckDb
        ? seemingNamesakes(columns).map((one) => ({ ...one, isGuess: true }))
        : namesakesOf(inspection),
      ranked: [...inspection.ranked],
      relation: converted && !convert ? undefined : relation,
      files: [...files, ...stateFiles],
      stamps,
      definition: await definitionOf(inspection),
      format,
      table,
      typesGuessed: format in FORMATS && FORMATS[format as FileFormat].isText,
      guesses: [...inspection.guesses],
      warnings: [...warnings].map(inUsersTerms),
      needsConversion: converted,
    };
  } catch (error) {
    if (session.signal?.aborted) throw cancelled();
    if (!(error instanceof WindrowError)) throw error;
    const [first = error] = error.problems;
    // SQL is printed even for a source that is out of reach, but for a table that SQL would read removed files.
    const code = tables.areInvolved && !convert ? 'invalid_data' : first.code;
    throw new WindrowError(
      { ...first, code, message: inUsersTerms(first.message), place: { path: request.path } },
      [],
      { cause: error.cause },
    );
  }
}

function skippedWarning(files: readonly string[]): string {
  const others = files.length > MOST_NAMED ? ` and ${files.length - MOST_NAMED} more` : '';
  return `Not read, though they may hold data: ${files.slice(0, MOST_NAMED).join(', ')}${others}. To read such a file, list it under \`source\`. To silence this, use a glob that leaves it out.`;
}

async function definitionOf({ session, request: { source } }: Inspection): Promise<string | undefined> {
  if (source.kind === 'files') return undefined;
  return withDefinitions(session, source.kind === 'query' ? source.sql : `FROM ${source.name.join('.')}`);
}

/** The rows that live features were given come after those of the other files. */
async function readWithStates(
  inspection: Inspection,
  files: readonly string[],
  states: readonly string[],
): Promise<['state', ReadResult]> {
  const { session, request } = inspection;
  const hasOthers = request.source.kind === 'files' && request.source.paths.length > 0;
  const parts = [];
  if (hasOthers) {
    const [, { relation, columns }] = await read(inspection, files);
    parts.push({ rows: relation.kind === 'from' ? `SELECT * FROM ${relation.sql}` : relation.sql, columns });
  }
  for (const folder of states) {
    const state = await whileReading(folder, () => Promise.resolve(readState(folder)));
    parts.push({ rows: stateQuery(session, state), columns: state.manifest.columns });
  }
  const rows = subquery(stacked(parts, request.timezone));
  return ['state', { ...(await readTyped(inspection, rows, states.join(', '))), converted: true }];
}

async function read(
  inspection: Inspection,
  files: readonly string[],
): Promise<[InspectedSource['format'], ReadResult]> {
  const { source } = inspection.request;
  if (source.kind === 'table') {
    const name = source.name.map(quoteName).join('.');
    return ['table', await readTyped(inspection, name, `the table ${name}`, NO_TABLE)];
  }
  if (source.kind === 'query') {
    return ['query', await readTyped(inspection, `(\n${source.sql.replace(/[\s;]+$/, '')}\n)`, 'the query')];
  }
  if (source.paths.some(isRemote)) return ['remote', await readRemote(inspection, source.paths)];
  return whileReading(nameFiles(files), async () => {
    const format =
      inspection.snapshots.length > 0
        ? 'delta'
        : (inspection.options.format ?? (await commonFormat(inspection, files)));
    return [format, await (await FORMATS[format].loadReader())(inspection, files)];
  });
}
