/** Orders with values that a JavaScript number or a Date cannot hold, and one without a customer. */
export const ORDERS = `SELECT * FROM (VALUES
  (9007199254740993, TIMESTAMPTZ '2024-01-08 23:30:00.000001Z', 12345678901234567.891),
  (9007199254740993, TIMESTAMPTZ '2024-01-09 10:00:00.000002Z', 0.001),
  (1, TIMESTAMPTZ '2024-01-02 23:59:59.999999Z', 2.5),
  (NULL, TIMESTAMPTZ '2024-01-09 00:00:00Z', 1)
) AS t(customer, ordered_at, total)`;

export const ORDERS_SPEC = {
  source: { table: 'orders' },
  entity: 'customer',
  time: 'ordered_at',
  as_of: '2024-01-10',
  features: {
    orders_7d: { expr: 'count(*)', windows: '7d' },
    spend: 'sum(total)',
    totals: 'collect_list(total)',
    latest: 'max(ordered_at)',
  },
};

export const ORDERS_ROWS = [
  { customer: 1, as_of: '2024-01-10', orders_7d: 0, spend: 2.5, totals: [2.5], latest: '2024-01-02T23:59:59.999999' },
  {
    customer: 9007199254740993n,
    as_of: '2024-01-10',
    orders_7d: 2,
    spend: '12345678901234567.892',
    totals: ['12345678901234567.891', 0.001],
    latest: '2024-01-09T10:00:00.000002',
  },
];

/** Settings that a caller's database may have, each of which changes the answer to `MEANING_QUERY`. */
export const ODD_SETTINGS = `SET GLOBAL Calendar = 'buddhist'; SET GLOBAL default_collation = 'nocase';
  SET GLOBAL default_null_order = 'nulls_first'; SET GLOBAL default_order = 'desc'; SET GLOBAL integer_division = true;
  SET GLOBAL ieee_floating_point_ops = false; SET GLOBAL preserve_identifier_case = false`;
export const MEANING_QUERY = `SELECT concat_ws(' ', year(TIMESTAMPTZ '2024-06-01 12:00:00Z'), 'a' = 'A', 1 / 2, 1e0 / 0,
  (SELECT list(n ORDER BY n) FROM unnest([2, NULL, 1]) t(n))) AS Answer`;
export const MEANING_ROWS = [{ Answer: '2024 false 0.5 inf [1, 2, NULL]' }];
