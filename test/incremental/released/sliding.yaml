source: sales
entity: shop
time: sold_at
sliding: { every: 1d }
windows: 1d
features:
  spend_{window}: sum(amount)
