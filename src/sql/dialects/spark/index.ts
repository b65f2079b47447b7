import type { Dialect } from '../dialect.js';
import { adaptFrame } from './frame.js';
import { INTRINSICS } from './intrinsics.js';
import { quoteName, quoteText } from './quoting.js';
import { read } from './read.js';
import { reduce } from './reduce.js';
import { withoutReplace } from './replacing.js';
import { withSharedCtes } from './sharing.js';
import { spell, star } from './spell.js';

export const SPARK: Dialect = {
  slidesFrames: false,
  storesSharedCtes: false,
  keepsInputOrder: false,
  intrinsics: INTRINSICS,
  nullsFirst: (descending) => !descending,
  quoteName,
  quoteText,
  read,
  adaptFrame,
  adaptStatement: (statement) => withSharedCtes(withoutReplace(statement)),
  reduce,
  spell,
  star,
};
