import { targetsDecidingRows } from './hindsight.js';
import type { Step } from './model.js';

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
