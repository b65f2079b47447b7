-- Group by entity and month, then join the grid of every entity with every month.
WITH totals AS MATERIALIZED (
  SELECT
    client_id,
    date_trunc('month', paid_at) AS month,
    count(*) AS count_month,
    sum(amount) AS sum_month,
    avg(amount) AS avg_month,
    max(amount) AS max_month
  FROM events
  GROUP BY client_id, month
),
months AS (
  SELECT month, strftime(month, 'M%Y%m') AS smvTime
  FROM (SELECT unnest(generate_series(min(month), max(month), INTERVAL 1 MONTH)) AS month FROM totals)
)
SELECT client_id, smvTime, coalesce(count_month, 0) AS count_month, sum_month, avg_month, max_month
FROM (SELECT DISTINCT client_id FROM totals) AS clients
CROSS JOIN months
LEFT JOIN totals USING (client_id, month)
