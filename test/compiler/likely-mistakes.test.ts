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

describe('a hint gives what works', () => {
  it.each([
    ['nunique(amount)', 'count_distinct(x)', 'count_distinct(amount)', 3],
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
