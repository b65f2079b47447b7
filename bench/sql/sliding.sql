-- Each event is repeated once for each day on which the longest window holds it, then grouped.
WITH repeated AS (
  SELECT client_id, amount, age, CAST(paid_at AS DATE) + CAST(age AS INTEGER) AS last_day
  FROM events, range(30) AS ages(age)
)
SELECT
  client_id,
  last_day + INTERVAL 1 DAY - INTERVAL 1 MICROSECOND AS window_end,
  count(CASE WHEN age < 1 THEN 1 END) AS count_1d,
  count(CASE WHEN age < 7 THEN 1 END) AS count_7d,
  count(CASE WHEN age < 14 THEN 1 END) AS count_14d,
  count(*) AS count_30d,
  sum(CASE WHEN age < 1 THEN amount END) AS sum_1d,
  sum(CASE WHEN age < 7 THEN amount END) AS sum_7d,
  sum(CASE WHEN age < 14 THEN amount END) AS sum_14d,
  sum(amount) AS sum_30d,
  avg(CASE WHEN age < 1 THEN amount END) AS avg_1d,
  avg(CASE WHEN age < 7 THEN amount END) AS avg_7d,
  avg(CASE WHEN age < 14 THEN amount END) AS avg_14d,
  avg(amount) AS avg_30d,
  max(CASE WHEN age < 1 THEN amount END) AS max_1d,
  max(CASE WHEN age < 7 THEN amount END) AS max_7d,
  max(CASE WHEN age < 14 THEN amount END) AS max_14d,
  max(amount) AS max_30d
FROM repeated
GROUP BY client_id, last_day
