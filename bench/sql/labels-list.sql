SELECT
  label_id,
  labels.client_id,
  label_at,
  coalesce(list(amount ORDER BY paid_at, amount) FILTER (WHERE amount IS NOT NULL), []) AS amounts_30d
FROM labels
LEFT JOIN events ON events.client_id = labels.client_id AND paid_at >= label_at - INTERVAL 30 DAY AND paid_at < label_at
GROUP BY label_id, labels.client_id, label_at
