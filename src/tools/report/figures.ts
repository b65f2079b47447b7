import type { Scale } from './statistics.js';

const SHORT = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 4 });
const WHOLE = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });

export function figure(value: number, scale: Scale = 'number'): string {
  const date = new Date(value * 1000);
  if (scale === 'time' && !Number.isNaN(date.getTime()))
    return date
      .toISOString()
      .replace(/T00:00:00.000Z|\.\d+Z/, '')
      .replace('T', ' ');
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-4)) return Number(value.toPrecision(3)).toExponential();
  return (size >= 1000 ? WHOLE : SHORT).format(value || 0);
}

/** Never rounds to 0% or 100%, which would claim none or all. */
export function percent(part: number, whole: number): string {
  if (part === 0 || part === whole) return part === 0 ? '0%' : '100%';
  const share = (100 * part) / whole;
  return share < 0.1 ? '<0.1%' : share > 99.9 ? '>99.9%' : `${Number(share.toFixed(1))}%`;
}
