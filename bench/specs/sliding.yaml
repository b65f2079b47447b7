source: events.parquet
entity: client_id
time: paid_at
sliding: { every: 1d }
windows: [1d, 7d, 14d, 30d]
features:
  count_{window}: count(*)
  sum_{window}: sum(amount)
  avg_{window}: avg(amount)
  max_{window}: max(amount)
