import { defineDialect } from '../dialect.js';
import { INTRINSICS } from './intrinsics.js';
import { withMonthsApart } from './months.js';
import { quoteName, quoteText } from './quoting.js';
import { read } from './read.js';
import { reduce } from './reduce.js';
import { spell } from './spell.js';

export const DUCKDB = defineDialect({
  variesFrameOffsets: true,
  storesSharedCtes: true,
  keepsInputOrder: true,
  joinsAsOf: true,
  groupsByAll: true,
  starExcept: 'EXCLUDE',
  intrinsics: INTRINSICS,
  adaptFrame: withMonthsApart,
  quoteName,
  quoteText,
  read,
  reduce,
  spell,
});
