import { namesEvent, namesKey, namesSubject } from './names.js';
import { type ColumnProfile, ranked } from './profile.js';

/** Distinct counts are estimates, so a column of unique values may show fewer. */
const NEARLY_UNIQUE = 0.8;
const FEW_VALUES = 12;

/** The columns that may say whose an event is, the likeliest first. */
export function entityCandidates(columns: readonly ColumnProfile[]): ColumnProfile[] {
  return ranked(columns, ({ name, type, whole, present, distinct }) => {
    const isText = type.family === 'text' || type.name === 'UUID';
    if (!isText && !whole) return 0;
    if (namesSubject(name)) return 8 + Number(namesKey(name));
    const repeats = distinct < NEARLY_UNIQUE * present;
    if (!repeats || distinct < 2) return 0;
    if (namesKey(name)) return namesEvent(name) ? 3 : 5;
    return isText ? 1 + Number(distinct > FEW_VALUES) : 0;
  });
}
