import { mkdtempSync } from 'node:fs';
import path from 'node:path';
import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import type { Session } from './session.js';

/**
 * A connection to a database of its own, for work on DuckDB's vectors, which a session's client may not offer.
 * What it holds spills to the session's scratch folder early.
 */
export async function withPrivateConnection<T>(
  session: Session,
  work: (connection: DuckDBConnection) => Promise<T>,
): Promise<T> {
  const instance = await DuckDBInstance.create(':memory:', {
    memory_limit: '512MB',
    threads: '2',
    temp_directory: mkdtempSync(path.join(session.scratchFolder(), 'spill-')),
    autoinstall_known_extensions: 'false',
  });
  const connection = await instance.connect();
  try {
    return await work(connection);
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}
