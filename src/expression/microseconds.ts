import { counted } from '../diagnostics/counted.js';
import { DAY, HOUR, MINUTE, SECOND } from '../time/units.js';
import { number } from './build.js';
import type { Expr } from './tree.js';

const UNITS = Object.entries({ day: DAY, hour: HOUR, minute: MINUTE, second: SECOND, millisecond: 1000 });

/** A length of time as a number of microseconds, with a note in larger units for whoever reads the SQL. */
export function microseconds(length: number): Expr {
  const literal = number(length);
  if (length < 1000 || literal.kind !== 'literal') return literal;
  // An open edge is one microsecond off a round length.
  for (const offset of [0, 1, -1]) {
    const unit = UNITS.find(([, size]) => (length - offset) % size === 0);
    const rest = offset === 0 ? '' : ` ${offset > 0 ? '+' : '-'} 1 us`;
    if (unit) return { ...literal, note: counted((length - offset) / unit[1], unit[0]) + rest };
  }
  return { ...literal, note: 'microseconds' };
}
