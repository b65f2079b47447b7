SELECT
  label_id,
  labels.client_id,
  label_at,
  count(DISTINCT merchant_id) AS merchants_30d
FROM labels
LEFT JOIN events ON events.client_id = labels.client_id AND paid_at >= label_at - INTERVAL 30 DAY AND paid_at < label_at
GROUP BY label_id, labels.client_id, label_at
