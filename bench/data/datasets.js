// The data of the benchmark. `shape` says how events fall on entities: see generate.js.
const sparse = { shape: 'sparse', events: 10e6, entities: 100e3, labels: 500e3 };
const dense = { shape: 'dense', events: 10e6, entities: 100, labels: 20e3 };
const text = { textKeys: true, shuffled: true };
const tenth = { events: 1e6, labels: 50e3 };

export const DATASETS = {
  sparse,
  dense,
  'sparse-1m': { ...sparse, ...tenth, entities: 10e3 },
  'dense-2m': { ...dense, events: 2e6 },
  'dense-1m': { ...dense, events: 1e6 },
  'sparse-text': { ...sparse, ...text },
  'dense-2m-text': { ...dense, events: 2e6, ...text },
  'with-products': { ...sparse, products: 100e3 },
  'sparse-100k': { ...sparse, events: 100e3, entities: 1e3, labels: 200 },
  'sparse-100m': { ...sparse, events: 100e6, entities: 1e6, labels: 1e6 },
  'hot-100m': { ...sparse, shape: 'hot', events: 100e6, entities: 1e6, labels: 1e6 },
  'few-events': { ...sparse, events: tenth.events },
  'few-labels': { ...sparse, labels: tenth.labels },
  'few-of-both': { ...sparse, ...tenth },
  hot: { ...sparse, shape: 'hot' },
  'hot-1m': { ...sparse, ...tenth, shape: 'hot' },
  ties: { ...sparse, shape: 'ties', tied: 100e3 },
  'ties-1m': { ...sparse, ...tenth, shape: 'ties', tied: 10e3 },
};

/** A dataset with fewer or more rows. Dense data keeps its entities, so that it stays dense. */
export function scaled(dataset, scale) {
  const resize = (count) => Math.max(20, Math.round(count * scale));
  return {
    ...dataset,
    events: resize(dataset.events),
    labels: resize(dataset.labels),
    entities: dataset.shape === 'dense' ? dataset.entities : resize(dataset.entities),
    ...(dataset.products && { products: resize(dataset.products) }),
    ...(dataset.tied && { tied: resize(dataset.tied) }),
  };
}
