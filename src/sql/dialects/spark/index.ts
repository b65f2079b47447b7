import { parseType } from '../../../expression/data-type.js';
import { defineDialect } from '../dialect.js';
import { adaptFrame } from './frame.js';
import { FUNCTIONS } from './functions.js';
import { INTRINSICS } from './intrinsics.js';
import { quoteName, quoteText } from './quoting.js';
import { read } from './read.js';
import { reduce } from './reduce.js';
import { withoutReplace } from './replacing.js';
import { withSharedCtes } from './sharing.js';
import { spell } from './spell.js';
import { sparkType } from './types.js';

export const SPARK = defineDialect({
  slidesFrames: false,
  hintsJoins: true,
  groupsByAll: true,
  backslashEscapes: true,
  intrinsics: INTRINSICS,
  functions: FUNCTIONS,
  typeName: (name) => sparkType(parseType(name)),
  nullsFirst: (descending) => !descending,
  quoteName,
  quoteText,
  read,
  adaptFrame,
  adaptStatement: (statement) => withSharedCtes(withoutReplace(statement)),
  reduce,
  spell,
});
