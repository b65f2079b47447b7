import { WindrowError } from '../../diagnostics/windrow-error.js';
import type { Environment } from '../../resolve/context.js';
import type { SourceRequest } from '../../spec/source-request.js';
import type { Engine, EngineSource, Readers } from '../engine.js';
import { engineLine } from './engine-error.js';
import type { Session } from './session.js';

export const DUCKDB_BACKEND = { title: 'DuckDB', binder: openEngine, open: openEngine };

/** The session that reads and writes the files computes too, and its owner closes it. */
function openEngine(session: Session): Promise<Engine> {
  return Promise.resolve({
    dialect: 'duckdb',
    bindSource,
    functions: () => functionsOf(session),
    typeChecker: { describe: (sql) => session.describe(sql), rejection },
    query: (sql) => session.query(sql),
    // The statement runs as its rows are written.
    compute: ({ sql, columns }) => Promise.resolve(columns ? { sql, columns } : sql),
    close: () => Promise.resolve(),
  });
}

async function bindSource({ id }: SourceRequest, { inspect }: Readers): Promise<EngineSource> {
  const source = { ...(await inspect()), warnings: [] };
  if (source.relation) return source;
  // Printed SQL cannot read a converted copy, which is gone when the command ends. Left to its own guesses about the
  // original, DuckDB might misread it, so the SQL reads a table that the user has to supply.
  const table = `converted_${id.replaceAll('.', '_')}`;
  const warning = `The engine cannot read \`${id}\` unaided, so this SQL reads a table \`${table}\` that you have to supply. \`windrow run\` converts it.`;
  return { ...source, relation: { kind: 'from', sql: table }, warnings: [warning] };
}

const REJECTED = /^(Binder|Catalog|Parser|Conversion|Not implemented|Invalid Input|Invalid type|Mismatch Type)/;

function rejection(error: unknown): string | undefined {
  if (!(error instanceof WindrowError) || error.code === 'engine_missing') return undefined;
  const line = engineLine(error);
  if (!REJECTED.test(line)) return undefined;
  return line.replace(/^[\w ]+ Error: /, '').replace(/[\s.-]*(You might need to add|an explicit cast is).*$/, '');
}

/** What DuckDB's parser turns into other things, and so does not list. */
const SYNTAX = ['try', 'ifnull', 'if', 'coalesce', 'position', 'overlay', 'extract'];

/** DuckDB lists these as macros, though they aggregate. */
const AGGREGATE_MACROS = "'weighted_avg', 'wavg', 'geomean', 'geometric_mean', 'json_group_array', 'json_group_object'";

async function functionsOf(session: Session): Promise<Environment['functions']> {
  const rows = await session.query(`
    SELECT lower(function_name) AS name,
      bool_or(function_type = 'aggregate' OR (internal AND function_name IN (${AGGREGATE_MACROS}))) AS aggregates
    FROM duckdb_functions()
    WHERE function_type IN ('scalar', 'macro', 'aggregate')
    GROUP BY ALL`);
  return new Map([
    ...SYNTAX.map((name) => [name, 'scalar'] as const),
    ...rows.map(({ name, aggregates }) => [String(name), aggregates ? 'aggregate' : 'scalar'] as const),
  ]);
}
