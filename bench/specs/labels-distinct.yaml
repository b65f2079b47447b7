source: events.parquet
entity: client_id
time: paid_at
labels: { source: labels.parquet, time: label_at }
windows: 30d
features:
  merchants_{window}: count(DISTINCT merchant_id)
