// The tables of Windrow alone: what more data, harder aggregates and compiling cost.
import { AGGREGATES, BACKFILL, COMPILING, GROWTH, LARGE, START_UP } from '../works.js';
import { memoryOf, percent, ratioOf, seconds, sizeOf, timeOf } from './format.js';
import { table } from './markdown.js';

export function growth(results) {
  const rows = GROWTH.map(({ title, from, to }) => {
    const [tenth, whole] = [from, to].map((name) => results({ name }).windrow);
    return [title, timeOf(tenth), timeOf(whole), ratioOf(whole, tenth)];
  });
  return table(['Ten times the', 'A tenth', 'Full size', 'Ratio'], rows);
}

export function large(results) {
  const rows = LARGE.map((work) => {
    const { windrow } = results(work);
    return [work.title, sizeOf(work), timeOf(windrow), memoryOf(windrow)];
  });
  return table(['Data', 'Size', 'Time', 'Peak memory of the process'], rows, 2);
}

export function aggregates(results) {
  const sum = results(AGGREGATES[0]).aggregate;
  const rows = AGGREGATES.map((work) => {
    const { aggregate } = results(work);
    return [`\`${work.expression}\``, timeOf(aggregate), ratioOf(aggregate, sum)];
  });
  return table(['Aggregate', 'Time', 'Against `sum`'], rows);
}

export function backfill(results) {
  const { year, day } = results(BACKFILL);
  const share = year?.status === 'ok' && day?.status === 'ok' ? percent(day.seconds / year.seconds) : '';
  return table(['Size', 'The year', 'One day more', 'Share'], [[sizeOf(BACKFILL), timeOf(year), timeOf(day), share]]);
}

export function compiling(results) {
  const rows = COMPILING.map((work) => {
    const { compile, 'print-sql': printing } = results(work);
    return [work.title, compile?.status === 'ok' ? seconds(compile.innerSeconds) : timeOf(compile), timeOf(printing)];
  });
  return table(['Spec', '`compile`, 2,000 columns', '`windrow sql`, 16 to 30 columns'], rows);
}

export function start(results) {
  const { bare, example } = results(START_UP);
  const row = ["`windrow run` on the README's example", timeOf(bare), timeOf(example), ratioOf(example, bare)];
  return table(['Command', 'Node opening DuckDB', 'Windrow', 'Ratio'], [row]);
}
