-- RANGE frames that share one sort, and stop short of the row's own instant.
SELECT
  *,
  count(*) OVER last_1d AS count_1d,
  count(*) OVER last_7d AS count_7d,
  count(*) OVER last_30d AS count_30d,
  count(*) OVER last_90d AS count_90d,
  sum(amount) OVER last_1d AS sum_1d,
  sum(amount) OVER last_7d AS sum_7d,
  sum(amount) OVER last_30d AS sum_30d,
  sum(amount) OVER last_90d AS sum_90d,
  avg(amount) OVER last_1d AS avg_1d,
  avg(amount) OVER last_7d AS avg_7d,
  avg(amount) OVER last_30d AS avg_30d,
  avg(amount) OVER last_90d AS avg_90d,
  max(amount) OVER last_1d AS max_1d,
  max(amount) OVER last_7d AS max_7d,
  max(amount) OVER last_30d AS max_30d,
  max(amount) OVER last_90d AS max_90d
FROM events
WINDOW
  last_1d AS (
    PARTITION BY client_id ORDER BY paid_at
    RANGE BETWEEN INTERVAL 1 DAY PRECEDING AND INTERVAL 1 MICROSECOND PRECEDING
  ),
  last_7d AS (
    PARTITION BY client_id ORDER BY paid_at
    RANGE BETWEEN INTERVAL 7 DAY PRECEDING AND INTERVAL 1 MICROSECOND PRECEDING
  ),
  last_30d AS (
    PARTITION BY client_id ORDER BY paid_at
    RANGE BETWEEN INTERVAL 30 DAY PRECEDING AND INTERVAL 1 MICROSECOND PRECEDING
  ),
  last_90d AS (
    PARTITION BY client_id ORDER BY paid_at
    RANGE BETWEEN INTERVAL 90 DAY PRECEDING AND INTERVAL 1 MICROSECOND PRECEDING
  )
