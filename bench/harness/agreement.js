import { statSync } from 'node:fs';
import { quote, withDuckDb } from './duckdb.js';

/** The first of these that a result holds identifies its rows. */
const KEYS = [
  ['label_id'],
  ['event_id'],
  ['client_id', 'as_of'],
  ['client_id', 'window_end'],
  ['client_id', 'smvTime'],
];
/** Sums differ in their last digits with the order of addition. One event more or less is far above this. */
const TOLERANCE = 1e-9;

/** A result is a file, a folder, or a list of them. */
function rowsOf(result) {
  const globs = [result].flat().map((place) => (statSync(place).isDirectory() ? `${place}/*.parquet` : place));
  return `read_parquet([${globs.map(quote)}])`;
}

function differs({ column_name: name, column_type: type }) {
  const [left, right] = [`expected.${name}`, `actual.${name}`];
  if (type !== 'DOUBLE') return `${left} IS DISTINCT FROM ${right}`;
  return `coalesce(abs(${left} - ${right}) > ${TOLERANCE} * abs(${left}), (${left} IS NULL) <> (${right} IS NULL))`;
}

/**
 * Compares two results row by row, and says how they differ, if they do.
 * Where the reference is a sample of the rows, `rowCount` is how many the whole has.
 */
export function findDifference(reference, output, rowCount) {
  return withDuckDb(async (query) => {
    await query(`
      SET TimeZone = 'UTC';
      CREATE VIEW expected AS FROM ${rowsOf(reference)};
      CREATE VIEW actual AS FROM ${rowsOf(output)}`);
    const count = async (view) => Number((await query(`SELECT count(*) AS n FROM ${view}`))[0].n);
    const [wanted, found] = [rowCount ?? (await count('expected')), await count('actual')];
    if (found !== wanted) return `${found} rows, not ${wanted}`;

    const columns = await query('DESCRIBE expected');
    const key = KEYS.find((names) => names.every((name) => columns.some((column) => column.column_name === name)));
    const counts = columns.map((column) => `count_if(${differs(column)}) AS ${column.column_name}`);
    const [wrong] = await query(`SELECT ${counts} FROM expected LEFT JOIN actual USING (${key})`);
    const faults = Object.entries(wrong).filter(([, rows]) => rows > 0);
    return faults.map(([name, rows]) => `${name} in ${rows} rows`).join(', ') || undefined;
  }).catch((error) => error.message);
}
