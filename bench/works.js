// A work is a spec of specs/ on a dataset of data/datasets.js. Its `reference` is the side whose rows the others must give.
const work = (name, spec, data, more) => ({ name, spec, data, reference: 'sql', ...more });
/** Where the baseline would take minutes and is not what is measured, it checks a sample of the labels. */
const sampled = (name, spec, data, more) => work(name, spec, data, { reference: 'sample', ...more });

/** Each spec's baseline in a few words, and the peers that have no way to compute it. */
const SPECS = {
  'one-date': { baseline: 'CASE and GROUP BY', beyond: ['temporian'] },
  labels: { baseline: 'range join and CASE' },
  'every-event': { baseline: 'RANGE frames' },
  sliding: { baseline: 'repeat rows and group' },
  'monthly-dates': { baseline: 'range join and CASE' },
  panel: { baseline: 'group, then join the grid', beyond: ['temporian'] },
};

/** `target` is how many times faster than the baseline Windrow aims to be. */
const main = (name, spec, data, title, target) => work(name, spec, data, { ...SPECS[spec], title, target });

export const MAIN = [
  main('one-date', 'one-date', 'sparse', 'One date, with distinct counts', 1.3),
  main('labels-sparse', 'labels', 'sparse', 'Labels, sparse', 2.5),
  main('labels-dense', 'labels', 'dense', 'Labels, dense', 15),
  main('every-event-dense', 'every-event', 'dense-2m', 'Every event, dense', 4),
  main('sliding-dense', 'sliding', 'dense', 'Daily sliding, dense', 12),
  main('sliding-sparse', 'sliding', 'sparse-1m', 'Daily sliding, sparse', 1.5),
  main('monthly-dense', 'monthly-dates', 'dense', '12 monthly dates, dense', 10),
  main('monthly-sparse', 'monthly-dates', 'sparse', '12 monthly dates, sparse', 1.3),
  main('panel', 'panel', 'sparse', 'Monthly panel', 1),
];

export const SMALL = work('labels-small', 'labels', 'sparse-100k');

export const SIZES = ['few-events', 'few-labels', 'few-of-both', 'hot-1m', 'hot', 'ties-1m', 'ties'].map((data) =>
  sampled(data, 'labels', data),
);

/** Pairs of works, the second ten times the size of the first. */
export const GROWTH = [
  { title: 'events', from: 'few-events', to: 'labels-sparse' },
  { title: 'labels', from: 'few-labels', to: 'labels-sparse' },
  { title: 'events and labels', from: 'few-of-both', to: 'labels-sparse' },
  { title: 'events and labels, with one entity holding 30% of each', from: 'hot-1m', to: 'hot' },
  { title: 'events, labels and events at one instant (to 100,000)', from: 'ties-1m', to: 'ties' },
];

export const LARGE = sampled('100m', 'labels', 'sparse-100m', { flags: ['--memory-limit', '4GB'] });

export const AGGREGATES = {
  sum: 'sum(amount)',
  distinct: 'count(DISTINCT merchant_id)',
  median: 'median(amount)',
  list: 'collect_list(amount)',
};

export const COSTS = Object.keys(AGGREGATES).flatMap((aggregate) => [
  sampled(`${aggregate}-sparse`, `labels-${aggregate}`, 'sparse'),
  sampled(`${aggregate}-dense`, `labels-${aggregate}`, 'dense-2m'),
]);

export const SPARK_DENSE = sampled('spark-dense', 'labels', 'dense-2m', { title: 'Labels, dense' });
export const SPARK_SPARSE = sampled('spark-sparse', 'labels', 'sparse-1m', { title: 'Labels, sparse' });

export const BACKFILL = work('daily', 'daily', 'sparse');

export const COMPILING = [
  work('compile-date', 'one-date', 'sparse-100k', { title: 'One date' }),
  work('compile-labels', 'labels', 'sparse-100k', { title: 'Labels' }),
];
