import { type ErrorCode, type Location, type Problem, SPEC_CODES } from './problem.js';
import { renderProblems } from './render.js';

/** Every failure that Windrow reports. `code` and `location` are those of the first of its `problems`. */
export class WindrowError extends Error {
  override readonly name = 'WindrowError';
  readonly code: ErrorCode;
  readonly location: Location | undefined;
  readonly problems: readonly Problem[];

  constructor(first: Problem, others: readonly Problem[] = [], options?: ErrorOptions) {
    super(renderProblems([first, ...others]), options);
    this.code = first.code;
    this.location = first.location;
    this.problems = [first, ...others];
  }

  get exitCode(): 1 | 2 {
    return SPEC_CODES.some((code) => code === this.code) ? 2 : 1;
  }
}

export function fail(code: ErrorCode, message: string, hint?: string): never {
  throw new WindrowError({ code, message, hint });
}
