source: sales
entity: shop
time: sold_at
panel: { unit: day }
features:
  spend: sum(amount)
