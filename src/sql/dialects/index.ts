import type { Dialect } from './dialect.js';
import { DUCKDB } from './duckdb/index.js';
import { SPARK } from './spark/index.js';

export const DIALECTS = { duckdb: DUCKDB, spark: SPARK } satisfies Record<string, Dialect>;
