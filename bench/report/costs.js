// The tables of Windrow alone: what more data, harder aggregates and compiling cost.
import { AGGREGATES, BACKFILL, COMPILING, COSTS, GROWTH, LARGE } from '../works.js';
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
  const { windrow } = results(LARGE);
  const row = [sizeOf(LARGE), `\`${LARGE.flags.join(' ')}\``, timeOf(windrow), memoryOf(windrow)];
  return table(['Size', 'Flag', 'Time', 'Peak memory of the process'], [row], 2);
}

export function aggregates(results) {
  const shapes = ['sparse', 'dense'];
  const costOf = (aggregate, shape) => results({ name: `${aggregate}-${shape}` }).windrow;
  const rows = Object.entries(AGGREGATES).map(([aggregate, expression]) => [
    `\`${expression}\``,
    ...shapes.flatMap((shape) => [
      timeOf(costOf(aggregate, shape)),
      ratioOf(costOf(aggregate, shape), costOf('sum', shape)),
    ]),
  ]);
  const headings = shapes.flatMap((shape) => {
    const work = COSTS.find(({ name }) => name === `sum-${shape}`);
    return [`${sizeOf(work)}, ${shape}`, 'Against `sum`'];
  });
  return table(['Aggregate', ...headings], rows);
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
