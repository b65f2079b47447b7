import { describe, expect, it } from 'vitest';
import { ORDERS, problems, result, SNAPSHOT } from './support.js';

const features = { n: 'count(*)' };
const DATES = { ...ORDERS, time: { column: 'paid_at', type: 'DATE' } };
const countries = { expr: 'count(*)', where: "country = '{c}'" };

describe('a run warns of', () => {
  it.each([
    ['minutes over dates', { ...DATES, as_of: '2024-06-01', windows: '3m', features }, '`3mo`'],
    [
      'minutes in a frame',
      { ...DATES, frame: { order_by: 'paid_at', type: 'range', start: '-3m' }, features },
      '`3mo`',
    ],
    ['minutes at dates', { ...SNAPSHOT, windows: '3m', features }, '`3mo`'],
    ['minutes ahead', { ...SNAPSHOT, windows: 'next 3m', features }, '`3mo`'],
    [
      'minutes in a panel',
      { ...ORDERS, panel: { unit: 'year' }, windows: '1d offset 6m', features: { 'n_{window}': 'count(*)' } },
      '`6mo`',
    ],
    ['a capital M', { ...ORDERS, as_of: 'each_row', windows: '3M', features }, '`3M` means minutes'],
    ['a half-life in minutes', { ...SNAPSHOT, features: { x: "decayed_sum(amount, '3m')" } }, '`3mo`'],
    [
      'a range by the minute',
      { ...ORDERS, as_of: { from: '2024-06-01', to: '2024-06-02', every: '6m' }, features },
      '`6mo`',
    ],
    ['sliding by the minute', { ...ORDERS, sliding: { every: '6m' }, windows: '2d', features }, 'use `panel`'],
    ['= NULL', { ...SNAPSHOT, features: { x: 'count_if(country = NULL)' } }, 'In `x`, `= NULL` is never true'],
    ['!= NULL', { ...SNAPSHOT, where: 'country != NULL OR amount > 0', features }, '`IS NOT NULL`'],
    ['NOT IN with NULL', { ...SNAPSHOT, features: { x: "count_if(country NOT IN ('CZ', NULL))" } }, 'never true'],
    ['a count of a condition', { ...SNAPSHOT, features: { x: 'count(amount > 15)' } }, '`count_if('],
    [
      'a count of ones and zeros',
      { ...SNAPSHOT, features: { x: 'count(CASE WHEN amount > 15 THEN 1 ELSE 0 END)' } },
      '`count_if(',
    ],
    ['a where that leaves no row', { ...SNAPSHOT, where: "country = 'cz'", features }, '`where` leaves no row'],
    ["a later step's where", { ...ORDERS, steps: [{ as_of: '2024-06-01', features }, { where: 'n > 9' }] }, 'step 2'],
    [
      "a feature's where",
      { ...SNAPSHOT, features: { 'n_{c}': { ...countries, for: { c: ['CZ', 'FR'] } } } },
      'of `n_FR`.',
    ],
    [
      'one of many',
      { ...SNAPSHOT, features: { 'n_{c}': { ...countries, for: { c: ['CZ', 'DE', 'AT', 'FR', 'IT'] } } } },
      '`n_FR` and `n_IT`',
    ],
    ['active entities over all time', { ...SNAPSHOT, entities: 'active', features }, '`entities: active` keeps every'],
    [
      'a call under for',
      { ...SNAPSHOT, features: { 'n_{c}': { expr: "count_if(country = '{c}')", for: { c: 'top_k(country, 2)' } } } },
      '`windrow values`',
    ],
  ])('%s', async (_, spec, words) => {
    expect((await result(spec)).warnings).toEqual([expect.stringContaining(words)]);
  });
});

it.each([
  { ...SNAPSHOT, windows: '3min,1h 30m,3mo', features: { 'n_{window}': 'count(*)' } },
  { ...ORDERS, as_of: 'each_row', windows: '30m', features },
  { ...ORDERS, sliding: { every: '5m' }, windows: '30m', features },
  {
    ...SNAPSHOT,
    features: { a: 'count(amount + 1)', b: 'count(CASE WHEN amount > 15 THEN 1 END)', c: 'count_if(country IS NULL)' },
  },
])('a run has no warning for %j', async (spec) => {
  expect((await result(spec)).warnings).toEqual([]);
});

describe('a hint gives what works', () => {
  it.each([
    ['nunique(amount)', 'count_distinct(x)', 'count_distinct(amount)', 3],
    ['size(amount)', '`count(*)`', 'count(*)', 3],
    ['size', '`count(*)`', 'count(*)', 3],
    ['len(amount)', '`count(*)`', 'count(*)', 3],
    ['amount.sum()', '`sum(amount)`', 'sum(amount)', 60],
    ['amount.nunique()', '`count_distinct(amount)`', 'count_distinct(amount)', 3],
    ["count_if(country.isin(['CZ']))", "`country IN ('a', 'b')`", "count_if(country IN ('CZ', 'AT'))", 2],
    ["count_if(country in ['CZ'])", 'round brackets', "count_if(country IN ('CZ'))", 2],
    ['count_if(amount > 10 & amount < 30)', '`AND`', 'count_if(amount > 10 AND amount < 30)', 1],
    ['count_if((amount < 20) | (amount > 20))', '`OR`', 'count_if(amount < 20 OR amount > 20)', 2],
    ['count_if(~(amount > 10))', '`NOT`', 'count_if(NOT (amount > 10))', 1],
    ["count_if(country ~ 'Z')", 'regexp_matches', "count_if(regexp_matches(country, 'Z'))", 2],
    ['count_if(country == None)', '`x IS NULL`', 'count_if(country IS NULL)', 0],
    ["sum(df['amount'])", '`amount`', 'sum(amount)', 60],
    ['std(amount)', 'stddev(x)', 'stddev(amount)', 10],
    ['mode(country)', 'most_common(x)', 'most_common(country)', 'CZ'],
    ['average(amount)', 'avg(x)', 'avg(amount)', 20],
    ['count_if(country = "CZ")', "`'CZ'`", "count_if(country = 'CZ')", 2],
    ['skewness(INTERVAL 1 HOUR)', "date_part('epoch'", "max(date_part('epoch', INTERVAL 1 HOUR))", 3600],
  ])('for %s', async (wrong, hint, right, value) => {
    expect((await problems({ ...SNAPSHOT, features: { x: wrong } }))[0]?.hint).toContain(hint);
    expect((await result({ ...SNAPSHOT, features: { x: right } })).rows[0]).toMatchObject({ x: value });
  });

  it.each(['wavg2(amount, amount)', 'lagg(amount)', 'geometric_means(amount)'])(
    'and nothing else for %s',
    async (x) => {
      expect((await problems({ ...SNAPSHOT, features: { x } }))[0]?.hint).not.toMatch(/`(wavg|lag|geometric_mean)`/);
    },
  );
});
