source: events.parquet
entity: client_id
time: paid_at
as_of: { from: 2024-01-01, to: 2024-12-31, every: 1d }
windows: [7d, 30d, 90d]
features:
  count_{window}: count(*)
  sum_{window}: sum(amount)
  max_{window}: max(amount)
