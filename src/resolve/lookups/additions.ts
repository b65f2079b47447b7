import type { Expr } from '../../expression/tree.js';
import { findAll } from '../../expression/walk.js';
import type { AddedColumn, Addition } from '../model.js';

/** The trees that an addition reads from the rows that it is added to. */
export function readBy({ match, columns }: Addition): Expr[] {
  if (!match) return columns.map(({ value }) => value);
  return [...match.keys.map(({ wanted }) => wanted), ...(match.at ? [match.at] : [])];
}

/** The additions that some trees read, directly or through each other, in the order in which they can be made. */
export function neededBy(trees: readonly Expr[], added: readonly Addition[]): Addition[] {
  if (added.length === 0) return [];
  const names = new Set(trees.flatMap(columnNames));
  const needed = added.toReversed().filter((addition) => {
    if (!addition.columns.some(({ name }) => names.has(name))) return false;
    for (const name of readBy(addition).flatMap(columnNames)) names.add(name);
    return true;
  });
  return needed.reverse();
}

export function findAdded(
  added: readonly Addition[],
  name: string,
): (AddedColumn & Pick<Addition, 'match'>) | undefined {
  for (const { match, columns } of added) {
    const found = columns.find((one) => one.name === name);
    if (found) return { ...found, match };
  }
  return undefined;
}

function columnNames(tree: Expr): string[] {
  return findAll(tree, 'column').map(({ name }) => name);
}
