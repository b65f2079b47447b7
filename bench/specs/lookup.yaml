source: events.parquet
entity: client_id
time: paid_at
lookups:
  product: { source: products.parquet, keys: product_id }
as_of: 2025-01-01
windows: [90d, all]
features:
  margin_{window}: sum(amount * product.margin)
  toys_{window}: count_if(product.category = 'toys')
