-- One RANGE frame, which stops short of the row's own instant.
SELECT
  *,
  median(amount) OVER last_7d AS median_7d,
  count(DISTINCT merchant_id) OVER last_7d AS merchants_7d
FROM events
WINDOW last_7d AS (
  PARTITION BY client_id ORDER BY paid_at
  RANGE BETWEEN INTERVAL 7 DAY PRECEDING AND INTERVAL 1 MICROSECOND PRECEDING
)
