source: events.parquet
entity: client_id
time: paid_at
as_of: each_row
windows: [7d]
features:
  median_{window}: median(amount)
  merchants_{window}: count(DISTINCT merchant_id)
