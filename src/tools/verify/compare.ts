import type { Column } from '../../spec/source-request.js';
import type { Row } from '../../engines/duckdb/session.js';

/** Plans add numbers up in different orders, so floating point may differ by this share, or by `NEAR_ZERO`. */
const ROUNDING = { DOUBLE: 1e-9, FLOAT: 1e-5 };
const NEAR_ZERO = 1e-9;

export function sameValue(one: unknown, other: unknown, type: string): boolean {
  if (typeof one === 'number' && typeof other === 'number') {
    if (one === other || Object.is(one, other)) return true;
    const share = /\bFLOAT\b/.test(type) ? ROUNDING.FLOAT : /\bDOUBLE\b/.test(type) ? ROUNDING.DOUBLE : undefined;
    const gap = Math.abs(one - other);
    return share !== undefined && Number.isFinite(gap) && gap <= NEAR_ZERO + share * Math.abs(one);
  }
  if (typeof one !== 'object' || typeof other !== 'object' || one === null || other === null) return one === other;
  const keys = Object.keys(one);
  return (
    keys.length === Object.keys(other).length &&
    keys.every((key) => sameValue((one as Row)[key], (other as Row)[key], type))
  );
}

/** Rows may share their keys, as duplicate events do. The one that agrees best is the counterpart. */
export function counterpart(row: Row, candidates: readonly Row[], columns: readonly Column[]): Row | undefined {
  const misses = (other: Row): number =>
    columns.filter(({ name, type }) => !sameValue(row[name], other[name], type)).length;
  return candidates.map((other) => ({ other, count: misses(other) })).sort((a, b) => a.count - b.count)[0]?.other;
}
