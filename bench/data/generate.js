// Invented card payments over 2023 and 2024, in time order as a log would be, and labels at random times in them.
// Each draw is a hash of the row's number, so every run gives the same rows.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { quote, withDuckDb } from '../harness/duckdb.js';

const SECONDS = 731 * 86_400;
const HOT_SHARE = 0.3;
const PRICES_EACH = 10;
const TIED_AT = 500.5 * 86_400;

const MACROS = `
  CREATE MACRO uniform(draw, id) AS hash(hash(id) // 64 + draw) / 18446744073709551616.0;
  CREATE MACRO below(n, share) AS least(CAST(floor(n * share) AS INTEGER), n - 1);
  CREATE MACRO time_at(second) AS TIMESTAMP '2023-01-01' + to_seconds(CAST(floor(second) AS BIGINT));`;

/** Labels fall on entities as events do, so a busy entity has many of both. */
function entityOf({ shape, entities }, draw) {
  if (shape === 'dense') return `below(${entities}, uniform(${draw}, id))`;
  const skewed = `below(${entities}, pow(uniform(${draw}, id), 2))`;
  return shape === 'hot' ? `if(uniform(${draw + 1}, id) < ${HOT_SHARE}, 0, ${skewed})` : skewed;
}

/** Tied events are one entity's, at one instant, and keep their place in the order of time. */
function eventsOf(dataset) {
  const { events, products, tied = 0 } = dataset;
  const gap = SECONDS / (events - tied);
  const firstTied = Math.round(TIED_AT / gap);
  return `
    SELECT
      id AS event_id,
      if(is_tied, 0, ${entityOf(dataset, 1)}) AS client_id,
      time_at(if(is_tied, ${TIED_AT}, (if(id < ${firstTied}, id, id - ${tied}) + uniform(3, id)) * ${gap})) AS paid_at,
      round(1 - 50 * ln(1 - uniform(4, id)), 2) AS amount,
      below(1000, pow(uniform(5, id), 3)) AS merchant_id${products ? `, below(${products}, uniform(9, id)) AS product_id` : ''}
    FROM (SELECT id, id >= ${firstTied} AND id < ${firstTied + tied} AS is_tied FROM range(${events}) AS t(id))`;
}

/** Where events are tied, one label in a hundred comes within the hour after them. */
function labelsOf(dataset) {
  return `
    SELECT
      id AS label_id,
      if(follows_tie, 0, ${entityOf(dataset, 6)}) AS client_id,
      time_at(if(follows_tie, ${TIED_AT} + 3600 * uniform(8, id), ${SECONDS} * uniform(8, id))) AS label_at
    FROM (SELECT id, ${'tied' in dataset} AND id % 100 = 0 AS follows_tie FROM range(${dataset.labels}) AS t(id))`;
}

/** Each product has a price in each tenth of the time, so the earliest events find none. */
function catalogOf({ products }) {
  return {
    products: `
      SELECT
        CAST(id AS INTEGER) AS product_id,
        ['toys', 'books', 'food', 'tools'][1 + below(4, uniform(10, id))] AS category,
        round(uniform(11, id) / 2, 2) AS margin,
        md5(CAST(id AS VARCHAR)) AS description
      FROM range(${products}) AS t(id)`,
    prices: `
      SELECT
        CAST(id % ${products} AS INTEGER) AS product_id,
        time_at((id // ${products} + 0.9 * uniform(12, id)) * ${SECONDS / PRICES_EACH}) AS valid_from,
        round(1 + 99 * uniform(13, id), 2) AS amount
      FROM range(${products * PRICES_EACH}) AS t(id)`,
  };
}

/** Real keys are often text, and real files are often in no order. */
function disguised(query, { textKeys, shuffled }, id) {
  if (!textKeys && !shuffled) return query;
  const keys = textKeys ? `REPLACE ('client-' || left(md5(CAST(client_id AS VARCHAR)), 12) AS client_id)` : '';
  return `SELECT * ${keys} FROM (${query}) ${shuffled ? `ORDER BY hash(${id})` : ''}`;
}

/** Writes a Parquet file for each table, unless the folder has them from the same recipe. */
export async function generate(dataset, folder) {
  const queries = {
    events: disguised(eventsOf(dataset), dataset, 'event_id'),
    labels: disguised(labelsOf(dataset), dataset, 'label_id'),
    ...(dataset.products && catalogOf(dataset)),
  };
  const recipe = [MACROS, ...Object.values(queries)].join('\n');
  const recipeFile = path.join(folder, 'recipe.sql');
  if (existsSync(recipeFile) && readFileSync(recipeFile, 'utf8') === recipe) return;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  await withDuckDb(async (query) => {
    await query(MACROS);
    for (const [name, sql] of Object.entries(queries)) {
      await query(`COPY (${sql}) TO ${quote(path.join(folder, `${name}.parquet`))}`);
    }
  });
  writeFileSync(recipeFile, recipe);
}
