-- A range join on the longest window, then CASE. Each label's edges are computed once, before the join.
-- An inner join, with the labels joined back on afterwards, is faster than one outer join.
WITH edges AS (
  SELECT
    *,
    label_at - INTERVAL 7 DAY AS start_7d,
    label_at - INTERVAL 30 DAY AS start_30d,
    label_at - INTERVAL 90 DAY AS start_90d,
    label_at - INTERVAL 365 DAY AS start_365d
  FROM labels
),
totals AS (
  SELECT
    label_id,
    count(CASE WHEN paid_at >= start_7d THEN 1 END) AS count_7d,
    count(CASE WHEN paid_at >= start_30d THEN 1 END) AS count_30d,
    count(CASE WHEN paid_at >= start_90d THEN 1 END) AS count_90d,
    count(*) AS count_365d,
    sum(CASE WHEN paid_at >= start_7d THEN amount END) AS sum_7d,
    sum(CASE WHEN paid_at >= start_30d THEN amount END) AS sum_30d,
    sum(CASE WHEN paid_at >= start_90d THEN amount END) AS sum_90d,
    sum(amount) AS sum_365d,
    avg(CASE WHEN paid_at >= start_7d THEN amount END) AS avg_7d,
    avg(CASE WHEN paid_at >= start_30d THEN amount END) AS avg_30d,
    avg(CASE WHEN paid_at >= start_90d THEN amount END) AS avg_90d,
    avg(amount) AS avg_365d,
    max(CASE WHEN paid_at >= start_7d THEN amount END) AS max_7d,
    max(CASE WHEN paid_at >= start_30d THEN amount END) AS max_30d,
    max(CASE WHEN paid_at >= start_90d THEN amount END) AS max_90d,
    max(amount) AS max_365d
  FROM edges
  JOIN events ON events.client_id = edges.client_id AND paid_at >= start_365d AND paid_at < label_at
  GROUP BY label_id
)
SELECT
  * REPLACE (
    coalesce(count_7d, 0) AS count_7d,
    coalesce(count_30d, 0) AS count_30d,
    coalesce(count_90d, 0) AS count_90d,
    coalesce(count_365d, 0) AS count_365d
  )
FROM labels
LEFT JOIN totals USING (label_id)
