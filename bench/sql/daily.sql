-- Checks a backfill: the last snapshot of the year, and the one that is added to it.
SELECT
  client_id,
  as_of,
  count(CASE WHEN paid_at >= as_of - 7 THEN amount END) AS count_7d,
  count(CASE WHEN paid_at >= as_of - 30 THEN amount END) AS count_30d,
  count(CASE WHEN paid_at >= as_of - 90 THEN amount END) AS count_90d,
  sum(CASE WHEN paid_at >= as_of - 7 THEN amount END) AS sum_7d,
  sum(CASE WHEN paid_at >= as_of - 30 THEN amount END) AS sum_30d,
  sum(CASE WHEN paid_at >= as_of - 90 THEN amount END) AS sum_90d,
  max(CASE WHEN paid_at >= as_of - 7 THEN amount END) AS max_7d,
  max(CASE WHEN paid_at >= as_of - 30 THEN amount END) AS max_30d,
  max(CASE WHEN paid_at >= as_of - 90 THEN amount END) AS max_90d
FROM events
JOIN (VALUES (DATE '2024-12-31'), (DATE '2025-01-01')) AS dates(as_of) ON paid_at < as_of
GROUP BY client_id, as_of
