import { findAll } from '../expression/walk.js';
import type { Measure } from '../resolve/model.js';

export function dependsOnAnchor({ args, condition }: Pick<Measure, 'args' | 'condition'>): boolean {
  return [...args, ...(condition ? [condition] : [])].some((tree) =>
    findAll(tree, 'slot').some(({ name }) => name !== 'time' && name !== 'position'),
  );
}
