import type { Expr } from '../expression/tree.js';
import { findAll } from '../expression/walk.js';
import type { Step } from './model.js';
import { eventSetsOf } from './parts.js';

/**
 * For each step, the lower-case names of the features that `targets: false` need not compute. Leaving targets out
 * never changes which rows a later step keeps or groups, so those that decide this are still computed.
 */
export function leaveOutTargets(steps: readonly Step[]): { skipped: Set<string>[]; warnings: string[] } {
  const deciding = steps.map(targetsDecidingRows);
  const lastDecided = deciding.findLastIndex((names) => names.length > 0);
  return {
    skipped: steps.map(({ features }, index) => {
      const targets = index < lastDecided ? [] : features.filter(({ target }) => target);
      return new Set(targets.map(({ name }) => name.toLowerCase()));
    }),
    warnings: deciding.flatMap((names, index) =>
      names.map(
        (name) =>
          `The target \`${name}\` is left out of the output, but it still decides the rows of step ${index + 1}. To score every row, take it out of that step's \`where\` and keys.`,
      ),
    ),
  };
}

function targetsDecidingRows(step: Step): string[] {
  const { body, input } = step;
  const keys = eventSetsOf(step)
    .filter((set) => set.input === input)
    .flatMap(({ entity, groupBy, time, knownAt }): Expr[] => [
      ...[...entity, ...groupBy].map(({ value }) => value),
      time.column,
      ...(knownAt ? [knownAt.column] : []),
    ]);
  const groups = body.kind === 'regroup' ? body.keys.map(({ value }) => value) : [];
  const names = [...input.conditions, ...keys, ...groups].flatMap((tree) => findAll(tree, 'column'));
  return [...new Set(names.map(({ name }) => name))].filter((name) => input.shape.known(name)?.target);
}
