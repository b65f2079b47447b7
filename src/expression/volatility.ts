import type { Expr } from './tree.js';
import { findAll, rowValuesIn } from './walk.js';

/** Functions whose value can differ from one call to the next. */
const RANDOM = /^(rand(om|n)?|uuid(v\d)?|gen_random_uuid|nextval)$/i;
/** Functions that read the clock or the session. They keep one value throughout a query. */
const AMBIENT = /^(age|ago|current_localtime|current_localtimestamp|getvariable|current_setting)$/i;

export interface Volatility {
  /** How often the value may change for the same row. */
  readonly changes: 'each call' | 'each run';
  /** The function that causes it. */
  readonly name: string;
}

/** Why an expression may give another value for the same row, if a function of the engines is known to do so. */
export function volatilityOf(tree: Expr): Volatility | undefined {
  const trees = [tree, ...rowValuesIn([tree])];
  const called = trees.flatMap((one) => findAll(one, 'call')).map(({ name }) => name);
  const random = called.find((name) => RANDOM.test(name));
  if (random) return { changes: 'each call', name: random };
  const clock = trees.flatMap((one) => findAll(one, 'intrinsic')).find(({ name }) => name === 'now')?.name;
  const name = clock ?? called.find((one) => AMBIENT.test(one));
  return name === undefined ? undefined : { changes: 'each run', name };
}
