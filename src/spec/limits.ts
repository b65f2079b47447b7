import type { Problem } from '../diagnostics/problem.js';

/** Far above what a real spec needs. They keep a wrong file or a runaway alias from eating time and memory. */
export const SPEC_LIMITS = {
  fileBytes: 4 * 1024 * 1024,
  /** Words, marks and spaces in the file, as the YAML lexer counts them. */
  tokens: 1_000_000,
  /** Keys' values and list items, with aliases expanded. */
  values: 200_000,
  /** All text, with aliases expanded. */
  characters: 16_000_000,
  depth: 64,
} as const;

const count = (amount: number): string => amount.toLocaleString('en-US');

export function tooLarge(what: string): Problem {
  return {
    code: 'limit_exceeded',
    message: `The spec is too large: it has more than ${what}.`,
    hint: 'Generate repeated features with `for` and `{window}`, or split the spec.',
  };
}

export function tooDeep(): Problem {
  return {
    code: 'limit_exceeded',
    message: `The spec is nested more than ${SPEC_LIMITS.depth} levels deep.`,
    hint: 'Look for brackets that never close, or a value that contains itself.',
  };
}

/** Counts a spec as it is copied, so that a value shared many times counts each time. */
export class SizeCounter {
  private values = 0;
  private characters = 0;

  /** Counts one value, and gives the limit that this breaks, if any. */
  add(depth: number, characters = 0): Problem | undefined {
    this.values += 1;
    this.characters += characters;
    if (depth > SPEC_LIMITS.depth) return tooDeep();
    if (this.values > SPEC_LIMITS.values) return tooLarge(`${count(SPEC_LIMITS.values)} values, aliases expanded`);
    if (this.characters > SPEC_LIMITS.characters) {
      return tooLarge(`${count(SPEC_LIMITS.characters)} characters, aliases expanded`);
    }
    return undefined;
  }
}
