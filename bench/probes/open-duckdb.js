// The least that a Node program on DuckDB does, which a short run is compared with.
import { DuckDBInstance } from '@duckdb/node-api';

const connection = await (await DuckDBInstance.create()).connect();
await connection.run('SELECT 1');
