source: events.parquet
entity: client_id
time: paid_at
labels: { source: labels.parquet, time: label_at }
windows: [7d, 30d, 90d, 365d]
features:
  count_{window}: count(*)
  sum_{window}: sum(amount)
  avg_{window}: avg(amount)
  max_{window}: max(amount)
