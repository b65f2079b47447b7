import { listed } from '../../diagnostics/counted.js';
import { number } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import { contains, exprKey } from '../../expression/walk.js';
import type { Input, Model, Step } from '../../resolve/model.js';
import { inputsRead } from '../../resolve/parts.js';
import type { AuditContext } from './context.js';

/** Up to this many conditions are tried one by one, as each query stops at its first match. More share one scan. */
const MOST_TRIED_SINGLY = 4;
const ADVICE = 'Check the spelling and letter case of its values.';

/** A `where` that no row meets, in the inputs that are cheap to read again. */
export async function emptyFilters(context: AuditContext, { steps }: Model): Promise<string[]> {
  const { step } = context;
  const warnings: string[] = [];
  for (const input of inputsRead(step).filter(({ source }) => source ?? followsPlainSteps(step, steps))) {
    const narrowed = step.features.flatMap(({ name, where }) =>
      where?.input === input && !contains(where.condition, ({ kind }) => kind === 'slot') ? { name, ...where } : [],
    );
    if (input.conditions.length === 0 && narrowed.length === 0) continue;
    if (await hasRow(context, input)) {
      const unmet = await unmetConditions(
        context,
        input,
        narrowed.map(({ condition }) => condition),
      );
      const names = narrowed.filter(({ condition }) => unmet.has(exprKey(condition))).map(({ name }) => name);
      if (names.length > 0) warnings.push(`No row meets the \`where\` of ${listed(names)}. ${ADVICE}`);
    } else if (input.conditions.length > 0 && (await hasRow(context, { ...input, conditions: [] }))) {
      warnings.push(`\`where\` leaves no row${input.source ? '' : ` for step ${steps.indexOf(step) + 1}`}. ${ADVICE}`);
    }
  }
  return warnings;
}

/** For an empty result: the conditions that `emptyFilters` could not try without computing the features twice. */
export function untriedFilters({ steps }: Model): string[] {
  const numbers = steps.flatMap((step, index) =>
    step.input.conditions.length > 0 && !followsPlainSteps(step, steps) ? index + 1 : [],
  );
  return numbers.length > 0 ? [`The result has no rows. Check the \`where\` of step ${numbers.join(' and ')}.`] : [];
}

function followsPlainSteps(step: Step, steps: readonly Step[]): boolean {
  return steps.slice(0, steps.indexOf(step)).every(({ body }) => body.kind === 'plain');
}

async function hasRow({ firstRow }: AuditContext, input: Input, where?: Expr): Promise<boolean> {
  const items = [{ name: 'found', value: number(1) }];
  return (
    (await firstRow(({ inputs }) => ({ items, from: inputs.read(input, where ? [where] : []).table, where }))) !==
    undefined
  );
}

/** The keys of the conditions that hold in no row. */
async function unmetConditions(context: AuditContext, input: Input, all: readonly Expr[]): Promise<Set<string>> {
  const conditions = [...new Map(all.map((condition) => [exprKey(condition), condition])).values()];
  const met: boolean[] = [];
  if (conditions.length <= MOST_TRIED_SINGLY) {
    for (const condition of conditions) met.push(await hasRow(context, input, condition));
  } else {
    const row = await context.firstRow(({ builder, inputs }) => ({
      items: conditions.map((condition, index) => ({
        name: `n${index}`,
        value: builder.reduce({ reducer: 'count', args: [], condition }),
      })),
      from: inputs.read(input, conditions).table,
    }));
    met.push(...conditions.map((_, index) => Number(row?.[`n${index}`]) > 0));
  }
  return new Set(conditions.filter((_, index) => !met[index]).map(exprKey));
}
