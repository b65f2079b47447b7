source: events.parquet
entity: client_id
time: paid_at
as_of: 2025-01-01
entities: active
windows: [7d, 14d, 30d, 90d, 180d, 365d]
features:
  count_{window}: count(*)
  sum_{window}: sum(amount)
  avg_{window}: avg(amount)
  max_{window}: max(amount)
  merchants_{window}: count(DISTINCT merchant_id)
