import { nearest } from '../diagnostics/suggest.js';
import { fail } from '../diagnostics/windrow-error.js';
import { otherName } from '../expression/habits.js';
import type { Expr, ExprOf } from '../expression/tree.js';
import { AGGREGATE_NAMES, findAggregate, FUNCTION_NAMES } from '../functions/table.js';
import type { Context } from './context.js';

/** Spark has scalars by these names, so only an engine can tell that they are missing. */
const SCALARS_ELSEWHERE = ['size', 'isnull', 'startswith', 'endswith'];

interface CallSite {
  readonly context: Context;
  readonly grouped?: boolean;
  find(name: string): Expr | undefined;
}

/** Checks a call that is not in the function table, and that would pass through to the engine. */
export function checkEngineFunction({ name, args }: ExprOf<'call'>, scope: CallSite): void {
  const { functions } = scope.context.environment;
  const kind = functions?.get(name.toLowerCase());
  const isScalar = functions ? kind === 'scalar' : SCALARS_ELSEWHERE.includes(name.toLowerCase());
  const instead = isScalar ? undefined : otherName(name);
  const isInput = (arg: Expr): boolean => arg.kind === 'name' && !scope.find(arg.name);
  if (scope.grouped && name.toLowerCase() === 'len' && args.every(isInput))
    fail(
      'unknown_function',
      '`len` is the length of one text or list, and no aggregate.',
      'To count rows, write `count(*)`.',
    );
  // `lag` and its kind would only be refused next.
  const usable = (names: readonly string[]): string[] =>
    names.filter((one) => !scope.grouped || !findAggregate(one)?.analytic);
  const hintFor = (near: string | undefined): string => {
    if (instead) return `Write \`${instead}\`.`;
    return near ? `Did you mean \`${near}\`?` : 'The function reference lists what there is.';
  };
  if (kind === 'aggregate')
    fail(
      'unknown_function',
      `\`${name}\` is not one of Windrow's aggregates.`,
      hintFor(nearest(name, usable(AGGREGATE_NAMES))),
    );
  // With no engine to ask, a near miss of an aggregate around an input column is still plainly a slip.
  const isSlip = (): boolean =>
    scope.grouped === true && args.some(isInput) && nearest(name, AGGREGATE_NAMES) !== undefined;
  if (instead !== undefined || !/^[A-Za-z_]\w*$/.test(name) || (functions ? !kind : isSlip())) {
    const scalars = [...(functions ?? [])].flatMap(([one, itsKind]) => (itsKind === 'scalar' ? one : []));
    fail(
      'unknown_function',
      `There is no function \`${name}\`.`,
      hintFor(nearest(name, usable(FUNCTION_NAMES)) ?? nearest(name, scalars)),
    );
  }
  scope.context.passedThrough.add(name.toLowerCase());
}
