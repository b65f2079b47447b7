// A `where` on the entity alone leaves whole entities out, as when they are split over several processes.
import { allOf, anyOf, column } from '../expression/build.js';
import type { Expr } from '../expression/tree.js';
import { exprKey, findAll, rewrite } from '../expression/walk.js';
import type { EventSet, Model, Step } from '../resolve/model.js';
import { isEachRow, type LiveStep } from './scope.js';

/** Under `as_of`, what an entity's keys must meet for a run ever to give it a row. */
export function entityFilter(model: Model, step: LiveStep): Expr | undefined {
  const filters = step.body.sets.filter(({ parent }) => !parent).map((set) => filterOf(model, step, set));
  return filters.includes(undefined) ? undefined : anyOf(...filters);
}

/** A run keeps every label row, so here only a later step can drop one. */
export function splitWarning(model: Model, step: LiveStep): string[] {
  if (step.body.anchor.kind !== 'rows' || isEachRow(step)) return [];
  const filters = step.body.sets.flatMap((set) => filterOf(model, step, set) ?? []);
  const later = model.steps.slice(model.steps.indexOf(step) + 1).flatMap(({ input }) => input.conditions);
  const key = columnsIn(filters).find((name) => !columnsIn(later).includes(name));
  if (key === undefined) return [];
  return [
    `\`where\` leaves out every event of some values of \`${key}\`, and a label row with one gets empty windows, as in \`run\`. To answer it with null, repeat the \`where\` in a later step.`,
  ];
}

/** The conditions on a set's events that read nothing but its keys, written over the row that is asked about. */
function filterOf({ steps }: Model, step: LiveStep, set: EventSet): Expr | undefined {
  const asked = [...set.anchorKeys, ...set.groupBy.map(({ name, value }) => column(name, undefined, value.type))];
  const keys = new Map([...set.entity, ...set.groupBy].map(({ value }, at) => [exprKey(value), asked[at]]));
  const conditions = [...set.input.conditions];
  const remade = new Set<string>();
  const earlier: Step[] = set.input === step.input ? steps.slice(0, steps.indexOf(step)).reverse() : [];
  for (const { features, input } of earlier) {
    for (const { name } of features) remade.add(name.toLowerCase());
    conditions.push(...conjuncts(input.conditions).filter((one) => !columnsIn([one]).some((name) => remade.has(name))));
  }
  const usable = (node: Expr): boolean => {
    const key = keys.get(exprKey(node));
    if (key)
      return key.type?.family === node.type?.family && columnsIn([key]).every((name) => step.leading.known(name));
    return node.kind !== 'column' && node.args.every(usable);
  };
  return allOf(
    ...conjuncts(conditions)
      .filter(usable)
      .map((one) => rewrite(one, (node) => keys.get(exprKey(node)))),
  );
}

function conjuncts(conditions: readonly Expr[]): Expr[] {
  return conditions.flatMap((one) => (one.kind === 'operator' && one.name === 'AND' ? conjuncts(one.args) : one));
}

function columnsIn(trees: readonly Expr[]): string[] {
  return trees.flatMap((tree) => findAll(tree, 'column')).map(({ name }) => name.toLowerCase());
}
