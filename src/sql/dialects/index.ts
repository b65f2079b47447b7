import type { Dialect } from './dialect.js';
import { DUCKDB } from './duckdb/index.js';

export const DIALECTS = { duckdb: DUCKDB } satisfies Record<string, Dialect>;
