import path from 'node:path';
import { withSession } from '../../src/engines/duckdb/open-session.js';
import { folderWith } from '../engine/folders.js';

/** A folder for one test, with a Parquet file for each query. */
export async function parquetFiles(queries: Record<string, string>): Promise<string> {
  const folder = folderWith(Object.fromEntries(Object.keys(queries).map((name) => [name, ''])));
  await withSession({}, async (session) => {
    for (const [name, sql] of Object.entries(queries)) {
      await session.execute(`COPY (${sql}) TO '${path.join(folder, name).replaceAll("'", "''")}' (FORMAT parquet)`);
    }
  });
  return folder;
}

export const EVENTS = `
  SELECT shop, sold_at::TIMESTAMP AS sold_at, amount FROM (VALUES
    ('a', '2024-03-01 10:00:00', 10), ('a', '2024-03-10 02:30:00', 5), ('b', '2024-03-08 10:00:00', 7)
  ) t(shop, sold_at, amount)`;

/** Over EVENTS. One event is at a time that the session's zone skips, and just before the anchor. */
export const SPEND = {
  entity: 'shop',
  time: 'sold_at',
  as_of: '2024-03-10 02:45:00',
  windows: ['7d', '30d'],
  features: { 'spend_{window}': 'sum(amount)' },
};

export const SPEND_ROWS = [
  { shop: 'a', as_of: '2024-03-10T02:45:00', spend_7d: 5, spend_30d: 15 },
  { shop: 'b', as_of: '2024-03-10T02:45:00', spend_7d: 7, spend_30d: 7 },
];
