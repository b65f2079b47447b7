import type { SpecPath } from '../../diagnostics/problem.js';
import { parseTime, type WrittenTime } from '../../time/written-time.js';
import type { Context } from '../context.js';

export interface TimeRange {
  readonly from?: WrittenTime;
  readonly to?: WrittenTime;
}

/** 2025-01-01. It stands in for `today` and for the data's own range in size checks, as compiling reads no clock. */
const ROUGHLY_NOW = 1_735_689_600_000_000n;

export function readTime(
  value: string | number | undefined,
  path: SpecPath,
  context: Context,
): WrittenTime | undefined {
  return value === undefined ? undefined : context.attempt({ path }, () => parseTime(String(value)));
}

/** About how many microseconds a range covers. */
export function roughExtent(from: WrittenTime | undefined, to: WrittenTime | undefined): number {
  const micros = (time: WrittenTime | undefined): bigint =>
    !time || time.kind === 'today' ? ROUGHLY_NOW : time.micros;
  return Math.max(0, Number(micros(to) - micros(from)));
}

/** Reports a range that runs backwards. `slack` is how far past `to` it reaches. */
export function checkOrder(
  { from, to }: TimeRange,
  written: { readonly from?: string | number; readonly to?: string | number },
  path: SpecPath,
  context: Context,
  slack = 0,
): void {
  if (!from || !to || from.kind === 'today' || to.kind === 'today') return;
  // A time with an offset and one without cannot be compared without the zone's rules.
  if ((from.kind === 'instant') !== (to.kind === 'instant') || from.micros <= to.micros + BigInt(slack)) return;
  context.report({
    code: 'invalid_time',
    message: `\`from\` is ${written.from}, which is after \`to\`, ${written.to}.`,
    hint: `Swap them: \`from: ${written.to}\` and \`to: ${written.from}\`.`,
    place: { path: [...path, 'from'] },
  });
}
