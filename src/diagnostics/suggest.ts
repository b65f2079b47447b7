import { distance } from 'fastest-levenshtein';

const MOST_LISTED = 12;

/** The candidate that `word` most likely misspells, if any is near enough. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let least = Math.max(word.length > 3 ? 2 : 1, Math.floor(word.length / 3)) + 1;
  for (const candidate of candidates) {
    const apart = distance(word.toLowerCase(), candidate.toLowerCase());
    if (apart < least) [best, least] = [candidate, apart];
  }
  return best;
}

/** A hint that names the nearest candidate, or else lists them. */
export function suggest(word: string, candidates: readonly string[], plural: string): string {
  const near = nearest(word, candidates);
  if (near !== undefined) return `Did you mean \`${near}\`?`;
  if (candidates.length === 0) return `There are no ${plural} here.`;
  const rest = candidates.length > MOST_LISTED ? ` and ${candidates.length - MOST_LISTED} more` : '';
  return `The ${plural} are: ${candidates.slice(0, MOST_LISTED).join(', ')}${rest}.`;
}
