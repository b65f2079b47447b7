source: sales
entity: shop
time: sold_at
timezone: Europe/Prague
where: amount > 0
as_of: { from: 2024-01-02, to: 2024-01-03, every: 1d }
windows: [2d, all]
features:
  spend_{window}: sum(amount)
  mean_{window}: spend_{window} / count(*)
  spend_next: { expr: sum(amount), windows: next 1d }
