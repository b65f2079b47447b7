import { expect } from 'vitest';

/** The last digits of a floating-point sum depend on the order of adding. */
export function nearly(value: unknown): unknown {
  if (typeof value === 'number' && Number.isFinite(value) && value !== 0) {
    return expect.closeTo(value, 7 - Math.max(0, Math.log10(Math.abs(value))));
  }
  if (Array.isArray(value)) return value.map(nearly);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, nearly(item)]));
}
