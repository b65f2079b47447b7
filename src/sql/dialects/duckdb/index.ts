import type { Dialect } from '../dialect.js';
import { INTRINSICS } from './intrinsics.js';
import { withMonthsApart } from './months.js';
import { quoteName, quoteText } from './quoting.js';
import { read } from './read.js';
import { reduce } from './reduce.js';
import { spell, star } from './spell.js';

export const DUCKDB: Dialect = {
  slidesFrames: true,
  storesSharedCtes: true,
  keepsInputOrder: true,
  intrinsics: INTRINSICS,
  nullsFirst: () => false,
  adaptFrame: withMonthsApart,
  quoteName,
  quoteText,
  read,
  reduce,
  spell,
  star,
};
