source: events.parquet
entity: client_id
time: paid_at
lookups:
  price: { source: prices.parquet, keys: product_id, time: valid_from }
as_of: 2025-01-01
windows: [90d, all]
features:
  units_{window}: sum(amount / price.amount)
  dearest_{window}: max(price.amount)
