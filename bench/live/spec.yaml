source: events.parquet
entity: client_id
time: paid_at
as_of: each_row
windows: [1d, 7d, 30d, 90d]
features:
  count_{window}: count(*)
  sum_{window}: sum(amount)
  avg_{window}: avg(amount)
  stddev_{window}: stddev(amount)
