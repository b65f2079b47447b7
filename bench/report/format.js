import { DATASETS } from '../data/datasets.js';

export const SIDE_TITLES = {
  windrow: 'Windrow',
  sql: 'SQL',
  polars: 'Polars',
  pandas: 'pandas',
  temporian: 'Temporian',
  featuretools: 'Featuretools',
  pyspark: 'PySpark',
  feast: 'Feast',
  river: 'river',
};

export function rounded(value) {
  return value >= 100 ? value.toFixed(0) : value >= 10 ? value.toFixed(1) : value.toFixed(2);
}

export function seconds(value) {
  return `${rounded(value)} s`;
}

export function times(ratio) {
  return `${ratio >= 20 ? ratio.toFixed(0) : ratio >= 3 ? ratio.toFixed(1) : ratio.toFixed(2)}×`;
}

export function percent(share) {
  return `${(share * 100).toFixed(1)}%`;
}

function gigabytes(bytes) {
  return `${(bytes / 1e9).toFixed(1)} GB`;
}

export function count(value) {
  return value >= 1e6 ? `${value / 1e6}M` : value.toLocaleString('en-US');
}

export function sizeOf({ data, spec }) {
  const { events, labels } = DATASETS[data];
  return `${count(events)} events${spec.startsWith('labels') ? `, ${count(labels)} labels` : ''}`;
}

export function memoryOf(result) {
  return result?.status === 'ok' ? gigabytes(result.peakBytes) : '';
}

/** A side's time, or why it has none. */
export function timeOf(result) {
  if (!result) return '';
  if (result.status === 'timeout') return `over ${result.seconds} s`;
  return result.status === 'ok' ? seconds(result.seconds) : result.status;
}

/** How many times as long `slower` took. After a timeout that is a lower bound. */
export function ratioOf(slower, faster) {
  if (faster?.status !== 'ok' || !slower?.seconds) return '';
  return `${slower.status === 'timeout' ? 'over ' : ''}${times(slower.seconds / faster.seconds)}`;
}

export function progressLine(work, side, results) {
  const result = results[side];
  const start = `${work.name.padEnd(20)} ${side.padEnd(13)} ${timeOf(result).padStart(10)}`;
  if (result.status !== 'ok') return `${start}  ${result.message ?? ''}`;
  if ('innerSeconds' in result) return `${start}  of which the part that is measured: ${seconds(result.innerSeconds)}`;
  const usage = `${seconds(result.cpuSeconds)} of CPU, ${gigabytes(result.peakBytes)}, ${result.runs.length} ${result.runs.length === 1 ? 'run' : 'runs'}`;
  return `${start}  ${usage}`;
}
