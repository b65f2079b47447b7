import { fail } from '../../diagnostics/windrow-error.js';
import { allOf, expr, field, notNull, struct, typed, when } from '../../expression/build.js';
import { isNumeric } from '../../expression/data-type.js';
import type { Expr } from '../../expression/tree.js';
import type { AggregateCall, AggregateTable } from '../aggregate.js';
import { byFrequency, sortable, sorted, valuesOf } from './sortable.js';

function greatestStruct(call: AggregateCall, weight: Expr, others: readonly Expr[]): Expr {
  const values = [weight, ...others];
  const names = structNames(call.names, values);
  const row = sortable(values.map((value, index) => ({ name: `v${index + 1}`, value, nullable: index > 0 })));
  const greatest = call.reduce('max', [row], { condition: notNull(weight) });
  const weighs = !weight.type || isNumeric(weight.type) ? expr`${weight} <> 0` : notNull(weight);
  const result = struct(names.map((name, index) => [name, field(greatest, `v${index + 1}`)]));
  return when(expr`${call.reduce('count', [], { condition: weighs })} > 0`, result);
}

/** The names of a struct's fields: each argument's `AS` name, or else the name of its column. */
export function structNames(written: readonly (string | undefined)[], values: readonly Expr[]): string[] {
  const names = values.map(
    (value, index) =>
      written[index] ??
      (value.kind === 'column' || value.kind === 'field' ? value.name : undefined) ??
      fail('invalid_expression', `Field ${index + 1} of the struct has no name.`, 'Write `… AS name` after it.'),
  );
  const repeated = names.find(
    (name, index) => names.findIndex((other) => other.toLowerCase() === name.toLowerCase()) < index,
  );
  if (repeated) fail('duplicate_name', `The struct has two fields named \`${repeated}\`.`, 'Rename one with `AS`.');
  return names;
}

export const FREQUENCIES: AggregateTable = {
  most_common: {
    usage: 'most_common(x), most_common(a AS n1, b AS n2, …)',
    summary:
      'The most frequent value, with ties to the greater. With named fields, the greatest such struct, field by field, and NULL if `a` is always 0 or NULL.',
    parameters: ['value'],
    repeats: true,
    takes: ['AS'],
    empty: 'NULL',
    lower: (call, x, ...others) =>
      others.length > 0 || call.names[0] ? greatestStruct(call, x, others) : call.reduce('mode', [x]),
  },
  top_k: {
    usage: 'top_k(x, k)',
    summary: 'The k most frequent values, the most frequent first, with ties to the greater.',
    parameters: ['value', 'count'],
    empty: '[]',
    lower: (call, x, k) => {
      const ranking = byFrequency(call.reduce('frequencies', [x]));
      return valuesOf(typed(expr`@listTake(${ranking}, ${k})`, ranking.type));
    },
  },
  entropy: {
    usage: 'entropy(x)',
    summary: 'How evenly the values are spread, in bits.',
    parameters: ['value'],
    empty: 'NULL',
    lower: (call, x) => call.reduce('entropy', [x]),
  },
  histogram: {
    usage: 'histogram(x[, w])',
    summary: 'A map from each value to its count, or to its sum of w. A row with a NULL argument is skipped.',
    parameters: ['value', 'number'],
    optional: 1,
    empty: 'NULL',
    lower: (call, x, weight?: Expr) => {
      const condition = weight && allOf(notNull(x), notNull(weight));
      const entries = weight ? call.reduce('totals', [x, weight], { condition }) : call.reduce('frequencies', [x]);
      const [key, value] = entries.type?.element?.fields?.map(({ type }) => type?.name) ?? [];
      const type = { family: 'other', name: key && value && `MAP(${key}, ${value})` } as const;
      return when(
        expr`${call.reduce('count', [x], { condition })} > 0`,
        typed(expr`@mapFromEntries(${sorted(entries)})`, type),
      );
    },
  },
};
