import { DuckDBInstance } from '@duckdb/node-api';

export function quote(text) {
  return `'${text.replaceAll("'", "''")}'`;
}

/** Gives `use` a function that runs SQL on a new DuckDB and returns the rows. */
export async function withDuckDb(use) {
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  try {
    return await use(async (sql) => (await connection.runAndReadAll(sql)).getRowObjectsJS());
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}
