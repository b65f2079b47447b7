import type { SpecPath } from '../diagnostics/problem.js';

// A spec as it stands in its file, with aliases and merge keys resolved to the nodes that they name.

export interface TextRange {
  readonly start: number;
  readonly end: number;
}

export interface WrittenScalar extends TextRange {
  readonly kind: 'scalar';
  readonly style: 'plain' | 'single' | 'double' | 'block';
  readonly value: string | number | boolean | null;
  /** The value before YAML took it for a number, a boolean or null. */
  readonly text: string;
}

export interface WrittenEntry {
  readonly key: WrittenScalar;
  readonly value: WrittenNode;
}

export type WrittenNode =
  | WrittenScalar
  | (TextRange & { readonly kind: 'list'; readonly items: readonly WrittenNode[] })
  | (TextRange & { readonly kind: 'map'; readonly entries: ReadonlyMap<string, WrittenEntry> });

export interface FoundNode {
  readonly node: WrittenNode;
  readonly key?: WrittenScalar;
  /** False where the path leads on to something that is not written. */
  readonly exact: boolean;
}

/** The node at `path`, or else its nearest parent. */
export function findWritten(root: WrittenNode, path: SpecPath): FoundNode {
  let node = root;
  let key: WrittenScalar | undefined;
  for (const step of path) {
    const item = node.kind === 'list' && typeof step === 'number' ? node.items[step] : undefined;
    const entry = node.kind === 'map' && typeof step === 'string' ? node.entries.get(step) : undefined;
    // A lone item stands for its list, and a lone expression or column for its map.
    const standsAlone = node.kind === 'scalar' ? [0, 'expr', 'column', 'path'].includes(step) : step === 0;
    if (item) [node, key] = [item, undefined];
    else if (entry) [node, key] = [entry.value, entry.key];
    else if (!standsAlone) return { node, key, exact: false };
  }
  return { node, key, exact: true };
}
