// Runs a baseline on the DuckDB that Windrow embeds: `node bench/sql/run.js QUERY.sql DATA_FOLDER OUTPUT.parquet [LABELS]`.
// LABELS keeps only that many labels, for checking a result that the baseline could not compute whole.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

// The bare bindings load in a fraction of the time of @duckdb/node-api, which would count against the baseline.
const duckdb = createRequire(import.meta.url)('@duckdb/node-bindings');

const [file, folder, output, labels] = process.argv.slice(2);
const quote = (text) => `'${text.replaceAll("'", "''")}'`;
const parquet = (name) => `read_parquet(${quote(path.join(folder, `${name}.parquet`))})`;

const query = readFileSync(file, 'utf8');
const lookups = ['products', 'prices'].filter((name) => query.includes(`JOIN ${name}`));

const connection = await duckdb.connect(await duckdb.open());
await duckdb.query(
  connection,
  `SET preserve_insertion_order = false;
  SET temp_directory = ${quote(path.join(folder, 'spill'))};
  CREATE VIEW events AS FROM ${parquet('events')};
  CREATE VIEW labels AS FROM ${parquet('labels')} ${labels ? `WHERE label_id < ${Number(labels)}` : ''};
  ${lookups.map((name) => `CREATE VIEW ${name} AS FROM ${parquet(name)};`).join('')}
  COPY (${query}) TO ${quote(output)} (FORMAT parquet)`,
);
