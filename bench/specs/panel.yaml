source: events.parquet
entity: client_id
time: paid_at
panel: { unit: month }
features:
  count_month: count(*)
  sum_month: sum(amount)
  avg_month: avg(amount)
  max_month: max(amount)
