import { column, slot, typed } from '../../expression/build.js';
import { atUtc } from '../../expression/clock.js';
import { TIMESTAMP } from '../../expression/data-type.js';
import type { Expr } from '../../expression/tree.js';
import { findAdded, neededBy } from '../../resolve/lookups/additions.js';
import type { Addition, Match, Step } from '../../resolve/model.js';
import { additionsOf } from '../../resolve/parts.js';

function versionLabel({ lookup }: Match): string {
  return `${lookup.name} (version)`;
}

/** Gives each lookup with versions one more column: the start of the version that matched. */
export function addVersionColumns(step: Step): void {
  for (const [index, { match, columns }] of additionsOf(step).entries()) {
    if (!match?.at) continue;
    const value = atUtc(typed(slot('time'), TIMESTAMP), match.lookup.zone).wall;
    columns.push({ name: `_windrow_version_${index}`, label: versionLabel(match), value });
  }
}

/** What explains the lookups that some trees read: their keys, and the versions that matched. */
export function lookupColumns(trees: readonly Expr[], added: readonly Addition[]): Expr[] {
  return neededBy(trees, added).flatMap(({ match, columns }) => {
    if (!match) return [];
    const versions = columns.filter(({ label }) => label === versionLabel(match));
    return [...match.keys.map(({ wanted }) => wanted), ...versions.map(({ name }) => column(name))];
  });
}

/** A column's name as the spec writes it. */
export function labelOf(name: string, added: readonly Addition[]): string {
  return findAdded(added, name)?.label ?? name;
}
