import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect } from 'vitest';
import { WindrowError } from '../../src/diagnostics/windrow-error.js';
import { openSession } from '../../src/engines/duckdb/open-session.js';
import type { Session } from '../../src/engines/duckdb/session.js';
import { type InspectedSource, inspectSource } from '../../src/sources/inspect.js';
import type { Source, SourceRequest } from '../../src/spec/source-request.js';
import type { ReaderOptions } from '../../src/spec/source-schema.js';
import { quoteName, quoteText } from '../../src/sql/dialects/duckdb/quoting.js';

/** The contents of a file, or a query to save as Parquet. */
export type Files = Record<string, string | Buffer | { readonly query: string }>;

export interface Setup extends Partial<SourceRequest> {
  /** Default: the names of the files. */
  readonly paths?: readonly string[];
  readonly options?: ReaderOptions;
  readonly convert?: boolean;
}

export interface Result extends InspectedSource {
  readonly types: Record<string, string>;
  /** Each column's values as text, with zoned times in UTC. */
  readonly values: Record<string, (string | null)[]>;
}

export const ZONED = 'TIMESTAMP WITH TIME ZONE';

const root = mkdtempSync(path.join(tmpdir(), 'windrow-sources-'));
export let session: Session;

beforeAll(async () => {
  session = await openSession({ memoryLimit: '1GB' });
  // Nothing that a source gives may depend on this.
  await session.execute("SET TimeZone = 'Asia/Kathmandu'");
});

afterAll(async () => {
  await session.close();
  rmSync(root, { recursive: true });
});

export async function folderWith(files: Files): Promise<string> {
  const folder = mkdtempSync(path.join(root, 'case-'));
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(folder, name);
    mkdirSync(path.dirname(file), { recursive: true });
    if (typeof content === 'string' || Buffer.isBuffer(content)) writeFileSync(file, content);
    else await session.execute(`COPY (${content.query}) TO ${quoteText(file)} (FORMAT parquet)`);
  }
  return folder;
}

/** Inspects the files for a spec with the key `id` and the time `ts` that uses every column, and reads all rows. */
export async function read(files: Files, setup: Setup = {}): Promise<Result> {
  const { paths = Object.keys(files), options = {}, convert = true, ...overrides } = setup;
  const folder = await folderWith(files);
  const source: Source = { kind: 'files', paths: paths.map((name) => path.join(folder, name)), options };
  const usual = { id: 'source', path: ['source'], keys: ['id'], times: [{ column: 'ts' }], timezone: 'UTC' };
  const inspected = await inspectSource(session, { ...usual, source, mentions: () => true, ...overrides }, { convert });
  const types = Object.fromEntries(inspected.columns.map(({ name, type }) => [name, type]));
  return { ...inspected, types, values: await valuesOf(inspected) };
}

async function valuesOf({ relation, columns }: InspectedSource): Promise<Result['values']> {
  if (!relation) return {};
  const from = relation.kind === 'from' ? relation.sql : `(${relation.sql})`;
  expect(await session.describe(`SELECT * FROM ${from}`)).toEqual(columns);
  const items = columns.map(({ name, type }, at) => {
    const value = type === ZONED ? `timezone('UTC', ${quoteName(name)})` : quoteName(name);
    return `CAST(${value} AS VARCHAR) AS c${at}`;
  });
  const rows = await session.query(`SELECT ${items.join(', ')} FROM ${from}`);
  return Object.fromEntries(columns.map(({ name }, at) => [name, rows.map((row) => row[`c${at}`] as string | null)]));
}

/** A CSV file with the given values in one column, beside a column that counts the rows. */
export function columnFile(name: string, values: readonly string[], delimiter = ','): Files {
  const lines = values.map((value, at) => `${at}${delimiter}"${value.replaceAll('"', '""')}"\n`);
  return { 'e.csv': `n${delimiter}${name}\n${lines.join('')}` };
}

/** More rows than are sampled, and then the given ones. */
export function afterMany(usual: string, ...last: string[]): string[] {
  return [...Array<string>(5000).fill(usual), ...last];
}

/** The code, message and hint of the error that reading gives. */
export async function refusal(files: Files, setup?: Setup): Promise<string> {
  const error: unknown = await read(files, setup).catch((thrown: unknown) => thrown);
  if (!(error instanceof WindrowError)) throw new Error(`Expected a WindrowError`, { cause: error });
  expect(error.problems[0]?.place).toEqual({ path: ['source'] });
  return error.problems.map(({ code, message, hint }) => `${code}: ${message} ${hint}`).join();
}
