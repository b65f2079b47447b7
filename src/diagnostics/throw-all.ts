import type { Problem } from './problem.js';
import { WindrowError } from './windrow-error.js';

/** Throws problems as one error: each once, in the order of the file, with those that have no line last. */
export function throwAll(problems: readonly Problem[]): never {
  const distinct = new Map(problems.map((problem) => [identity(problem), problem]));
  const [first, ...others] = [...distinct.values()].sort(byPosition);
  if (first === undefined) throw new RangeError('throwAll needs at least one problem');
  throw new WindrowError(first, others);
}

/** An alias puts one written mistake under several paths, so the line counts before the path does. */
function identity({ code, message, location }: Problem): string {
  return JSON.stringify([code, message, location?.line ?? location?.path, location?.column]);
}

function byPosition({ location: one }: Problem, { location: other }: Problem): number {
  const last = Number.MAX_SAFE_INTEGER;
  return (one?.line ?? last) - (other?.line ?? last) || (one?.column ?? 0) - (other?.column ?? 0);
}
