import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';

/** A small database of its own, for work on DuckDB's vectors, which the caller's connection may not offer. */
export async function withPrivateConnection<T>(work: (connection: DuckDBConnection) => Promise<T>): Promise<T> {
  const instance = await DuckDBInstance.create(':memory:', {
    threads: '2',
    temp_directory: '',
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
