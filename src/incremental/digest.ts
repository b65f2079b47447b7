import { createHash } from 'node:crypto';
import type { Step } from '../resolve/model.js';
import { isRecord } from '../spec/records.js';

/** A short hash of a JSON value, whatever the order of its keys. */
export function digestOf(value: unknown): string {
  const text = JSON.stringify(value, (_, part: unknown) => {
    if (typeof part === 'bigint') return String(part);
    return isRecord(part) ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1))) : part;
  });
  return createHash('sha256').update(text).digest('hex').slice(0, 20);
}

/** What `complete_until` states in some steps, for a digest. */
export function statedCompleteness(steps: readonly Step[]): string[] {
  return steps.flatMap(({ horizons }) =>
    horizons.flatMap(({ id, completeUntil: stated }) =>
      stated ? `${id} ${stated.kind} ${'micros' in stated ? stated.micros : ''}` : [],
    ),
  );
}
