-- An as-of join that trusts each version to be unique, then CASE and GROUP BY.
SELECT
  client_id,
  DATE '2025-01-01' AS as_of,
  sum(CASE WHEN paid_at >= DATE '2025-01-01' - 90 THEN events.amount / prices.amount END) AS units_90d,
  sum(events.amount / prices.amount) AS units_all,
  max(CASE WHEN paid_at >= DATE '2025-01-01' - 90 THEN prices.amount END) AS dearest_90d,
  max(prices.amount) AS dearest_all
FROM events
ASOF LEFT JOIN prices ON events.product_id = prices.product_id AND paid_at >= valid_from
WHERE paid_at < DATE '2025-01-01'
GROUP BY client_id
