import type { Expr } from '../expression/tree.js';
import { exprKey } from '../expression/walk.js';
import type { Reduction } from '../functions/reducers.js';
import { remembered } from '../time/remembered.js';

/** Names are cut to this length, at a word's end. */
const LONGEST = 40;

const OPERATOR_WORDS: Readonly<Record<string, string>> = {
  '*': 'times',
  '+': 'plus',
  '-': 'minus',
  '/': 'per',
  divide: 'per',
  '<>': 'not',
  'NOT IN': 'not',
  '>': 'over',
  '>=': 'from',
  '<': 'under',
  '<=': 'to',
  OR: 'or',
};

const REDUCER_WORDS: Readonly<Record<string, string>> = {
  approxDistinct: 'approx_distinct',
  collect: 'list',
};

/** For the structs that `first`, `last` and their like reduce: rows that sort by time, with a value attached. */
const IN_TIME_ORDER: Readonly<Record<string, string>> = {
  min: 'earliest',
  smallest: 'earliest',
  max: 'latest',
  largest: 'latest',
};

/** A name that says what a reduction holds, such as `sum_quantity_times_price` or `count_events_if_country_cz`. */
export function reductionName({ reducer, args, distinct, condition }: Reduction<string>): string {
  const [first] = args;
  const byTime = first?.kind === 'struct' && first.args[0]?.kind === 'slot' ? IN_TIME_ORDER[reducer] : undefined;
  const verb = byTime ?? REDUCER_WORDS[reducer] ?? reducer;
  const distinctArgs = args.length > 1 ? [...new Map(args.map((arg) => [exprKey(arg), arg])).values()] : args;
  const subjects = distinctArgs.flatMap(wordsOf);
  const test = condition ? wordsOf(condition) : [];
  const words = [
    verb.toLowerCase(),
    ...(distinct ? ['distinct'] : []),
    ...(reducer === 'count' && args.length === 0 ? ['events'] : subjects),
    ...(test.length > 0 ? ['if', ...test] : []),
  ];
  let name = words[0] ?? '';
  for (const word of words.slice(1)) {
    if (name.length + word.length >= LONGEST) break;
    name += `_${word}`;
  }
  return name;
}

const wordsOf = remembered(
  (node: Expr): string[] =>
    wordsFor(node)
      .join(' ')
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? [],
);

/** The words that tell a tree from its like. Casts, guards against NULL and the like have none. */
function wordsFor(node: Expr): string[] {
  const [first] = node.args;
  const ofArgs = (): string[] => node.args.flatMap(wordsFor);
  switch (node.kind) {
    case 'column':
    case 'slot':
      return [node.name];
    case 'literal':
      return node.form === 'null' ? [] : [node.value];
    case 'struct': {
      const value = node.args[node.names.indexOf('value')];
      return value ? wordsFor(value) : ofArgs();
    }
    case 'case':
      return node.args.length === 2 ? node.args.slice(1).flatMap(wordsFor) : ['case', ...ofArgs()];
    case 'call':
      return first && ['nullif', 'coalesce'].includes(node.name) ? wordsFor(first) : [node.name, ...ofArgs()];
    case 'operator':
    case 'intrinsic': {
      if (node.name === 'IS NOT NULL') return [];
      if (['NOT', 'NEGATE', 'IS NULL'].includes(node.name))
        return [node.name === 'NEGATE' ? 'minus' : 'no', ...ofArgs()];
      const word = OPERATOR_WORDS[node.name];
      return node.args.flatMap((arg, index) => [...(word && index === 1 ? [word] : []), ...wordsFor(arg)]);
    }
    default:
      return ofArgs();
  }
}
