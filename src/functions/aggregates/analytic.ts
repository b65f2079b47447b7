import { field, number } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import type { AggregateFunction, AggregateTable } from '../aggregate.js';
import type { Analytic } from '../reducers.js';
import { endValue, reduceInOrder } from './ordered.js';
import { itemAt } from './sortable.js';

function ranking(name: Analytic, summary: string): AggregateFunction {
  return {
    usage: `${name}()`,
    summary,
    parameters: [],
    analytic: 'ranking',
    empty: 'NULL',
    lower: (call, ...args) => call.reduce(name, args),
  };
}

function neighbour(name: 'lag' | 'lead', direction: string): AggregateFunction {
  return {
    usage: `${name}(x[, n[, default]])`,
    summary: `The value n rows ${direction}, or the default where there is no such row. n is 1 unless given.`,
    parameters: ['value', 'offset', 'value'],
    optional: 2,
    takes: ['IGNORE NULLS'],
    analytic: 'offset',
    empty: 'NULL',
    lower: (call, x, offset?: Expr, ...fallback) => {
      const rows = offset?.kind === 'literal' ? Number(offset.value) : 1;
      if (rows === 0) return x;
      const opposite = name === 'lag' ? 'lead' : 'lag';
      const args = offset ? [x, number(Math.abs(rows)), ...fallback] : [x];
      return call.reduce(rows < 0 ? opposite : name, args, { ignoreNulls: call.ignoreNulls });
    },
  };
}

export const ANALYTIC: AggregateTable = {
  row_number: ranking('row_number', "The row's number in its partition, from 1."),
  rank: ranking('rank', 'One more than the number of rows that come before the row and its peers.'),
  dense_rank: ranking('dense_rank', 'A rank with no gaps after ties.'),
  percent_rank: ranking('percent_rank', 'The rank, scaled to run from 0 to 1.'),
  cume_dist: ranking('cume_dist', 'The share of rows that come before the row or are its peers.'),
  ntile: {
    ...ranking('ntile', "The row's bucket, from 1, with the partition cut into n nearly equal ones."),
    usage: 'ntile(n)',
    parameters: ['count'],
  },
  lag: neighbour('lag', 'back'),
  lead: neighbour('lead', 'ahead'),
  first_value: { ...endValue('first', "The value in the frame's first row.", 'first_value'), analytic: 'value' },
  last_value: { ...endValue('last', "The value in the frame's last row.", 'last_value'), analytic: 'value' },
  nth_value: {
    usage: 'nth_value(x, n)',
    summary: "The value in the frame's nth row.",
    parameters: ['value', 'count'],
    takes: ['IGNORE NULLS'],
    analytic: 'value',
    empty: 'NULL',
    lower: (call, x, count) =>
      call.rowsInOrder
        ? call.reduce('nth_value', [x, count], { ignoreNulls: call.ignoreNulls })
        : field(itemAt(reduceInOrder(call, 'smallest', x, { skipNulls: call.ignoreNulls, count }), count), 'value'),
  },
};
