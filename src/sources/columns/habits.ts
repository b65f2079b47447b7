import type { Reading } from './reading.js';

/** What the columns of a file, each given as the readings that fit it, show of its writer's habits. */
export function habitsOf(columns: readonly (readonly Reading[])[]): Set<Reading['habit']> {
  const habits = new Set(columns.flatMap((readings) => (readings.length === 1 ? [readings[0]?.habit] : [])));
  const leansToPoint = columns.flat().some(({ habit, usual }) => usual && habit === 'decimal point');
  if (leansToPoint && !habits.has('decimal comma')) habits.add('decimal point');
  return habits;
}

/** The only reading, or the only one in the file's habit, or the only usual one. */
export function likeliest(readings: readonly Reading[], habits: ReadonlySet<unknown>): Reading | undefined {
  const habitual = readings.filter(({ habit }) => habits.has(habit));
  return [readings, habitual, readings.filter(({ usual }) => usual)].find((left) => left.length === 1)?.[0];
}
