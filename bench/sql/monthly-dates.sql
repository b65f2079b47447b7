-- A range join on the longest window, then CASE. Each date's edges are computed once, before the join.
WITH edges AS (
  SELECT
    as_of,
    as_of - INTERVAL 7 DAY AS start_7d,
    as_of - INTERVAL 14 DAY AS start_14d,
    as_of - INTERVAL 30 DAY AS start_30d,
    as_of - INTERVAL 90 DAY AS start_90d,
    as_of - INTERVAL 180 DAY AS start_180d,
    as_of - INTERVAL 365 DAY AS start_365d
  FROM generate_series(TIMESTAMP '2024-01-01', TIMESTAMP '2024-12-01', INTERVAL 1 MONTH) AS dates(as_of)
)
SELECT
  client_id,
  CAST(as_of AS DATE) AS as_of,
  count(CASE WHEN paid_at >= start_7d THEN 1 END) AS count_7d,
  count(CASE WHEN paid_at >= start_14d THEN 1 END) AS count_14d,
  count(CASE WHEN paid_at >= start_30d THEN 1 END) AS count_30d,
  count(CASE WHEN paid_at >= start_90d THEN 1 END) AS count_90d,
  count(CASE WHEN paid_at >= start_180d THEN 1 END) AS count_180d,
  count(*) AS count_365d,
  sum(CASE WHEN paid_at >= start_7d THEN amount END) AS sum_7d,
  sum(CASE WHEN paid_at >= start_14d THEN amount END) AS sum_14d,
  sum(CASE WHEN paid_at >= start_30d THEN amount END) AS sum_30d,
  sum(CASE WHEN paid_at >= start_90d THEN amount END) AS sum_90d,
  sum(CASE WHEN paid_at >= start_180d THEN amount END) AS sum_180d,
  sum(amount) AS sum_365d,
  avg(CASE WHEN paid_at >= start_7d THEN amount END) AS avg_7d,
  avg(CASE WHEN paid_at >= start_14d THEN amount END) AS avg_14d,
  avg(CASE WHEN paid_at >= start_30d THEN amount END) AS avg_30d,
  avg(CASE WHEN paid_at >= start_90d THEN amount END) AS avg_90d,
  avg(CASE WHEN paid_at >= start_180d THEN amount END) AS avg_180d,
  avg(amount) AS avg_365d,
  max(CASE WHEN paid_at >= start_7d THEN amount END) AS max_7d,
  max(CASE WHEN paid_at >= start_14d THEN amount END) AS max_14d,
  max(CASE WHEN paid_at >= start_30d THEN amount END) AS max_30d,
  max(CASE WHEN paid_at >= start_90d THEN amount END) AS max_90d,
  max(CASE WHEN paid_at >= start_180d THEN amount END) AS max_180d,
  max(amount) AS max_365d
FROM events
JOIN edges ON paid_at >= start_365d AND paid_at < edges.as_of
GROUP BY client_id, edges.as_of
