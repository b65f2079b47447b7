-- A join that trusts the key to be unique, then CASE and GROUP BY.
SELECT
  client_id,
  DATE '2025-01-01' AS as_of,
  sum(CASE WHEN paid_at >= DATE '2025-01-01' - 90 THEN amount * margin END) AS margin_90d,
  sum(amount * margin) AS margin_all,
  count(CASE WHEN paid_at >= DATE '2025-01-01' - 90 AND category = 'toys' THEN 1 END) AS toys_90d,
  count(CASE WHEN category = 'toys' THEN 1 END) AS toys_all
FROM events
LEFT JOIN products USING (product_id)
WHERE paid_at < DATE '2025-01-01'
GROUP BY client_id
