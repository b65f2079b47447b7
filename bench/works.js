// A work is a spec of specs/ on a dataset of data/datasets.js. Its `reference` is the side whose rows the others must give.
const work = (name, spec, data, more) => ({ name, spec, data, reference: 'sql', ...more });
/** Where the baseline would take minutes and is not what is measured, it checks a sample of the labels. */
const sampled = (name, spec, data, more) =>
  work(name, spec, data, { reference: 'sample', sampleOf: 'labels', ...more });

/** Each spec's baseline in a few words, and the peers that have no way to compute it. */
const SPECS = {
  'one-date': { baseline: 'CASE and GROUP BY', beyond: ['temporian'] },
  labels: { baseline: 'range join and CASE' },
  'every-event': { baseline: 'RANGE frames' },
  'every-event-median': { baseline: 'RANGE frames', beyond: ['pandas', 'temporian'] },
  sliding: { baseline: 'repeat rows and group' },
  'monthly-dates': { baseline: 'range join and CASE' },
  panel: { baseline: 'group, then join the grid', beyond: ['temporian'] },
};

const main = (name, spec, data, title) => work(name, spec, data, { ...SPECS[spec], title });

export const MAIN = [
  main('one-date', 'one-date', 'sparse', 'One date, with distinct counts'),
  main('labels-sparse', 'labels', 'sparse', 'Labels, sparse'),
  main('labels-dense', 'labels', 'dense', 'Labels, dense'),
  main('every-event-dense', 'every-event', 'dense-2m', 'Every event, dense'),
  main('every-event-median', 'every-event-median', 'dense-2m', 'Every event, median and distinct count'),
  main('sliding-dense', 'sliding', 'dense', 'Daily sliding, dense'),
  main('sliding-sparse', 'sliding', 'sparse-1m', 'Daily sliding, sparse'),
  main('monthly-dense', 'monthly-dates', 'dense', '12 monthly dates, dense'),
  main('monthly-sparse', 'monthly-dates', 'sparse', '12 monthly dates, sparse'),
  main('panel', 'panel', 'sparse', 'Monthly panel'),
  main('every-event-text', 'every-event', 'dense-2m-text', 'Every event, shuffled text keys'),
  main('labels-text', 'labels', 'sparse-text', 'Labels, shuffled text keys'),
  main('monthly-text', 'monthly-dates', 'sparse-text', '12 monthly dates, shuffled text keys'),
];

/** The works that the README shows. */
export const HEADLINE = ['one-date', 'labels-sparse', 'every-event-dense', 'sliding-sparse', 'monthly-sparse'].map(
  (name) => MAIN.find((one) => one.name === name),
);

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

const limited = { flags: ['--memory-limit', '4GB'] };

export const LARGE = [
  sampled('100m', 'labels', 'sparse-100m', { ...limited, title: 'Sparse' }),
  sampled('100m-hot', 'labels', 'hot-100m', { ...limited, title: 'One entity holds 30%' }),
];

/** One feature at every event. The first is what the others are compared with. */
export const AGGREGATES = [
  'sum(amount)',
  'max(amount)',
  'last(amount)',
  'arg_max(merchant_id, amount)',
  'stddev(amount)',
  'kurtosis(amount)',
  "trend(amount, 'day')",
  "decayed_avg(amount, '7d')",
  'time_weighted_avg(amount)',
  'count_distinct(merchant_id)',
  'median(amount)',
  'most_common(merchant_id)',
  'entropy(merchant_id)',
].map((expression) =>
  work(`cost-${expression.split('(')[0]}`, 'every-event', 'dense-1m', {
    expression,
    reference: 'aggregate-sample',
    sampleOf: 'events',
  }),
);

export const LOOKUPS = [
  work('lookup', 'lookup', 'with-products', { title: '100,000 products', baseline: 'LEFT JOIN' }),
  work('lookup-versions', 'lookup-versions', 'with-products', { title: '1M prices', baseline: 'ASOF LEFT JOIN' }),
];

/** A work for a SQL strategy to win, against others that can compute it. Its rows are their reference. */
const contest = (winner, rivals, spec, data, title, ...flags) => ({ winner, rivals, spec, data, title, flags });

// At anchors other than the events themselves, `frames` takes many times as long as any of these rivals.
const ENTRIES = [
  contest(
    'join',
    ['bands', 'segments', 'tiles'],
    'monthly-dates',
    'sparse',
    '12 monthly dates, 30 days',
    '--windows',
    '30d',
  ),
  contest('bands', ['join'], 'monthly-dates', 'dense', 'One date, dense', '--as-of', '2025-01-01'),
  contest('tiles', ['join', 'bands'], 'labels', 'dense-2m', 'Labels, dense'),
  contest('segments', ['join', 'bands', 'tiles'], 'monthly-dates', 'dense', '12 monthly dates, dense'),
  contest('grid', ['join', 'bands', 'tiles'], 'sliding', 'dense-1m', 'Daily sliding, dense'),
  contest('frames', ['join', 'bands', 'tiles', 'blocks'], 'every-event', 'sparse-1m', 'Every event, sparse'),
  contest('blocks', ['tiles', 'frames'], 'every-event', 'dense-1m', 'Every event, dense'),
  contest('distinct', ['join'], 'one-date', 'sparse', 'One date, with distinct counts'),
  contest('latest', ['join'], 'labels', 'sparse-1m', 'Labels, the last 5 events', '--windows', 'last 5'),
];

export const STRATEGIES = ENTRIES.map(({ winner }) => winner);

export const CONTESTS = ENTRIES.map(({ winner, spec, data, ...more }) => {
  const beyond = STRATEGIES.filter((one) => one !== winner && !more.rivals.includes(one));
  return work(`for-${winner}`, spec, data, { ...more, reference: winner, beyond });
});

export const SPARK_DENSE = sampled('spark-dense', 'labels', 'dense', { title: 'Labels, dense' });
export const SPARK_SPARSE = sampled('spark-sparse', 'labels', 'sparse', { title: 'Labels, sparse' });

/** Its spec is in live/. */
export const LIVE = work('single-rows', 'live', 'sparse');

export const BACKFILL = work('daily', 'daily', 'sparse');

/** The README's example, whose data is in fixtures/. */
export const START_UP = work('start-up', 'one-date', 'sparse-100k');

export const COMPILING = [
  work('compile-date', 'one-date', 'sparse-100k', { title: 'One date' }),
  work('compile-labels', 'labels', 'sparse-100k', { title: 'Labels' }),
];
