import { createHash } from 'node:crypto';
import type { DuckDBMaterializedResult } from '@duckdb/node-api';
import { engineError } from '../engines/duckdb/engine-error.js';
import type { Session } from '../engines/duckdb/session.js';
import { fromJson } from '../sources/live-state.js';
import type { Column } from '../spec/source-request.js';
import { DUCKDB } from '../sql/dialects/duckdb/index.js';
import { quoteName } from '../sql/dialects/duckdb/quoting.js';
import { printStatement } from '../sql/print-statement.js';
import { ALL_COLUMNS, type Query, type Statement } from '../sql/query.js';
import { countReaders, tablesOf } from '../sql/readers.js';
import { fromDuckDb, type Json, type Value } from './values.js';

/** The model reads this in place of a source of events or labels. Each statement says what it stands for. */
export const GIVEN_ROWS = '_windrow_given';
/** Two more columns of those rows: a number that grows with each row, and what was found in memory for the row. */
export const ROW = '_windrow_row';
export const FOUND = '_windrow_found';

/** Some rows, as a list of values for each column. */
export type Batch = readonly (readonly Json[])[];

/** Runs a prepared statement. */
export type Evaluate = (batch: Batch) => Promise<Value[][]>;

export function over(rows: string, sql: string): string {
  return `WITH ${GIVEN_ROWS} AS (\n${rows}\n)\nSELECT * FROM (\n${sql}\n)`;
}

/** The rows of a batch. Their values are the statement's one parameter, and so never become SQL. */
export function batchQuery(columns: readonly Column[]): string {
  const type = `STRUCT(${columns.map(({ type }, at) => `c${at} ${type}[]`).join(', ')})`;
  const items = columns.map(({ name }, at) => `unnest(batch.c${at}) AS ${quoteName(name)}`);
  const batch = fromJson('CAST($1 AS VARCHAR)', type);
  return `SELECT ${items.join(', ')} FROM (SELECT ${batch} AS batch)`;
}

/** Likewise for a single row, which needs no lists and so is set up sooner. */
function rowQuery(columns: readonly Column[]): string {
  const type = `STRUCT(${columns.map(({ type }, at) => `c${at} ${type}`).join(', ')})`;
  const items = columns.map(({ name }, at) => `batch.c${at} AS ${quoteName(name)}`);
  return `SELECT ${items.join(', ')} FROM (SELECT ${fromJson('CAST($1 AS VARCHAR)', type)} AS batch)`;
}

export function digestOf(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

/** DuckDB's part in live features: it evaluates every scalar expression, and holds the lookups. */
export class Database {
  /** Tables that follow from the lookups alone, with their queries. */
  private readonly derived = new Map<string, string>();

  constructor(readonly session: Session) {}

  /** Prints a statement over the given rows. What does not depend on them is computed now, and kept in tables. */
  async print(statement: Statement): Promise<{ sql: string; readsLookups: boolean }> {
    const needed = countReaders(statement);
    const varying = new Set<string>();
    const varies = (query: Query): boolean =>
      ('from' in query && typeof query.from === 'object' && query.from.reader === GIVEN_ROWS) ||
      tablesOf(query).some((table) => varying.has(table));
    for (const { name, query } of statement.ctes) if (needed.has(name) && varies(query)) varying.add(name);
    const queries = [
      statement.select,
      ...statement.ctes.filter(({ name }) => varying.has(name)).map(({ query }) => query),
    ];
    const fixed = new Set(queries.flatMap(tablesOf).filter((table) => !varying.has(table)));
    const ctes = [];
    for (const cte of statement.ctes) {
      const reader =
        fixed.has(cte.name) && (await this.derive({ ...statement, select: { items: [ALL_COLUMNS], from: cte.name } }));
      ctes.push(reader ? { name: cte.name, query: { items: [ALL_COLUMNS], from: { reader } }, inline: true } : cte);
    }
    return { sql: printStatement({ ...statement, ctes }, DUCKDB), readsLookups: fixed.size > 0 };
  }

  private async derive(statement: Statement): Promise<string> {
    const sql = printStatement(statement, DUCKDB);
    const table = `_windrow_${digestOf(sql)}`;
    if (!this.derived.has(table)) await this.session.execute(`CREATE TEMP TABLE ${table} AS ${sql}`);
    this.derived.set(table, sql);
    return table;
  }

  /** After a change to the table of a lookup. */
  async refresh(changed: string): Promise<void> {
    for (const [table, sql] of this.derived)
      if (sql.includes(changed)) await this.session.execute(`CREATE OR REPLACE TEMP TABLE ${table} AS ${sql}`);
  }

  /** Prepares a query over a batch with these columns, in one form for a single row and one for more. */
  async prepareOver(columns: readonly Column[], query: (rows: string) => string): Promise<Evaluate> {
    const many = await this.prepare(query(batchQuery(columns)));
    const one = await this.prepare(query(rowQuery(columns)), (batch) => textOf(batch.map(([value]) => value ?? null)));
    return (batch) => (batch[0]?.length === 1 ? one : many)(batch);
  }

  async prepare(sql: string, write: (batch: Batch) => string = textOf): Promise<Evaluate> {
    const statement = await this.connection.prepare(sql).catch(rethrow);
    return async (batch) => {
      statement.bindVarchar(1, write(batch));
      const chunks = [...chunksOf(await statement.run().catch(rethrow))];
      return chunks.length === 1 ? (chunks[0] ?? []) : chunks.flat();
    };
  }

  /** A query's rows, a few thousand at a time. */
  async read(sql: string, batch?: Batch): Promise<Iterable<Value[][]>> {
    return chunksOf(await this.connection.run(sql, batch && [textOf(batch)]).catch(rethrow));
  }

  private get connection(): NonNullable<Session['native']> {
    if (!this.session.native) throw new TypeError('Live features need a database of their own');
    return this.session.native;
  }
}

function textOf(batch: readonly Json[]): string {
  return `{${batch.map((values, at) => `"c${at}":${JSON.stringify(values)}`).join()}}`;
}

function* chunksOf(result: DuckDBMaterializedResult): Generator<Value[][]> {
  for (let index = 0, count = result.chunkCount; index < count; index++) {
    const chunk = result.getChunk(index);
    const rows = Array.from({ length: chunk.rowCount }, (): Value[] => []);
    for (let column = 0, columns = chunk.columnCount; column < columns; column++) {
      const vector = chunk.getColumnVector(column);
      rows.forEach((row, at) => row.push(fromDuckDb(vector.getItem(at))));
    }
    yield rows;
  }
}

function rethrow(error: unknown): never {
  throw engineError(error);
}
