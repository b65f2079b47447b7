import { call, typed } from '../expression/build.js';
import type { DataType } from '../expression/data-type.js';
import type { Expr } from '../expression/tree.js';
import type { Parameter, Signature } from './parameters.js';

export interface ScalarCall {
  readonly zone: string;
  /** Each argument's `AS` name. */
  readonly names: readonly (string | undefined)[];
}

/** A function that means the same on every engine: DuckDB's meaning, unless its summary says otherwise. */
export interface ScalarFunction extends Signature {
  readonly takes?: readonly 'AS'[];
  lower(call: ScalarCall, ...args: Expr[]): Expr;
}

export type ScalarTable = Readonly<Record<string, ScalarFunction>>;

type TypeRule = DataType | ((args: readonly Expr[]) => DataType | undefined);

/** A function that stays a call of the same name. Its usage gives the name and the number of arguments. */
export function builtIn(usage: string, summary: string, type: TypeRule): ScalarFunction {
  const name = usage.slice(0, usage.indexOf('('));
  const written = usage.slice(name.length).match(/\w+/g) ?? [];
  return {
    usage,
    summary,
    parameters: written.map((): Parameter => 'value'),
    optional: usage.split('[').length - 1,
    repeats: usage.includes('…'),
    lower: (_, ...args) => typed(call(name, ...args), typeof type === 'function' ? type(args) : type),
  };
}
