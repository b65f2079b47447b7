import type { Problem } from '../diagnostics/problem.js';
import type { SpecText } from './spec-text.js';
import type { WrittenNode } from './written.js';

/** The file that a spec was read from. */
export interface Origin {
  readonly text: SpecText;
  readonly root: WrittenNode;
  /** Mistakes in the YAML whose meaning was clear enough to read on. */
  readonly problems: readonly Problem[];
}

/** Kept beside the spec, so that the spec itself stays a plain object. */
export const origins = new WeakMap<object, Origin>();
