import { compare, Estimate } from './values.js';

// Textbook two-pass formulas.

export function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

function deviations(values: number[]): number[] {
  const shifted = values.map((value) => value - (values[0] ?? 0));
  const mean = sum(shifted) / values.length;
  return shifted.map((value) => value - mean);
}

function dot(a: number[], b: number[]): number {
  return sum(a.map((value, index) => value * (b[index] ?? NaN)));
}

function centralSum(values: number[], power: number): number {
  return sum(deviations(values).map((deviation) => deviation ** power));
}

export function variance(values: number[], lostDegrees: number): number | null {
  return values.length > lostDegrees ? centralSum(values, 2) / (values.length - lostDegrees) : null;
}

export function stddev(values: number[], lostDegrees: number): number | null {
  const squared = variance(values, lostDegrees);
  return squared === null ? null : Math.sqrt(squared);
}

export function skewness(values: number[]): number | null {
  const n = values.length;
  const spread = stddev(values, 1);
  if (n < 3 || spread === null || spread === 0) return null;
  return (n / ((n - 1) * (n - 2))) * (centralSum(values, 3) / spread ** 3);
}

export function kurtosis(values: number[]): number | null {
  const n = values.length;
  const spread = stddev(values, 1);
  if (n < 4 || spread === null || spread === 0) return null;
  return (((n * (n + 1)) / (n - 1)) * (centralSum(values, 4) / spread ** 4) - 3 * (n - 1) ** 2) / ((n - 2) * (n - 3));
}

export function correlation(a: number[], b: number[]): number | null {
  const spread = Math.sqrt(centralSum(a, 2) * centralSum(b, 2));
  return a.length < 2 || [a, b].some((values) => centralSum(values, 2) === 0)
    ? null
    : dot(deviations(a), deviations(b)) / spread;
}

/** A time held as a double is good to about this many microseconds, which limits a slope between close events. */
const TIME_ROUNDING = 0.5;

export function slope(instants: number[], values: number[], unit: number): Estimate | null {
  const [times, rises] = [deviations(instants), deviations(values)];
  const spread = dot(times, times);
  if (spread === 0) return null;
  const perMicro = dot(times, rises) / spread;
  const sensitivity = (sum(rises.map(Math.abs)) + 2 * Math.abs(perMicro) * sum(times.map(Math.abs))) / spread;
  return new Estimate(perMicro * unit, TIME_ROUNDING * sensitivity * unit);
}

export function quantile(values: number[], fraction: number): number | null {
  const sorted = values.toSorted(compare);
  const position = (sorted.length - 1) * fraction;
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  if (below === undefined || above === undefined) return null;
  if (values.includes(NaN)) return NaN;
  const share = position - Math.floor(position);
  return below === above ? below : below * (1 - share) + above * share;
}

export function entropy(counts: number[]): number {
  const total = sum(counts);
  return sum(counts.map((count) => (count / total) * Math.log2(total / count)));
}

/** Terms of both signs cancel, so the rounding error follows their size and not the result's. */
export function weightedSum(values: number[], weights: number[]): Estimate {
  return new Estimate(dot(values, weights), 1e-9 * dot(values.map(Math.abs), weights) + 1e-300);
}
