// Runs a baseline on the DuckDB that Windrow embeds: `node bench/sql/run.js QUERY.sql DATA_FOLDER OUTPUT.parquet [LABELS]`.
// LABELS keeps only that many labels, for checking a result that the baseline could not compute whole.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { quote, withDuckDb } from '../harness/duckdb.js';

const [file, folder, output, labels] = process.argv.slice(2);
const parquet = (name) => `read_parquet(${quote(path.join(folder, `${name}.parquet`))})`;

await withDuckDb((query) =>
  query(`
    CREATE VIEW events AS FROM ${parquet('events')};
    CREATE VIEW labels AS FROM ${parquet('labels')} ${labels ? `WHERE label_id < ${Number(labels)}` : ''};
    COPY (${readFileSync(file, 'utf8')}) TO ${quote(output)} (FORMAT parquet)`),
);
