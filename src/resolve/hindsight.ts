import { listed } from '../diagnostics/counted.js';
import type { Expr } from '../expression/tree.js';
import { findAll } from '../expression/walk.js';
import { neededBy, readBy } from './lookups/additions.js';
import type { EventSet, Input, Measure, Step, StepBody, Target } from './model.js';
import { chainOf, lastStep } from './nested.js';
import { eventSetsOf } from './parts.js';

interface NamedTarget {
  readonly name: string;
  readonly target: Target;
}

/** Finds the targets by which a step's rows are kept or grouped. An aggregate over such rows sees the future too. */
export class Hindsight {
  private readonly bySet = new Map<EventSet | undefined, readonly Target[]>();

  constructor(
    private readonly step: Pick<Step, 'body' | 'input'>,
    private readonly earlier: readonly Step[],
  ) {}

  /** Those that choose the rows which a measure reads. */
  over({ placement }: Measure): readonly Target[] {
    const events = placement?.events;
    const { input, body } = this.step;
    const found =
      this.bySet.get(events) ?? (events ? this.of(events.input, keysOf(events)) : this.of(input, groupKeysOf(body)));
    this.bySet.set(events, found);
    return found;
  }

  /** Those that choose which rows come out. */
  ofOutput(): Target[] {
    const { input, body } = this.step;
    if (body.kind === 'aggregate' && body.anchor.kind === 'rows') return this.of(body.anchor.input);
    const window = targetWindowDecidingRows(body);
    const byWindow = window
      ? [{ reason: `its rows are chosen by the window ${window}`, horizons: [], incomplete: [] }]
      : [];
    return [...this.of(input, ownKeysOf(this.step)), ...byWindow];
  }

  /** Those that choose an input's rows: in its `where`, as `keys`, or in a step before. */
  of(input: Input, keys: readonly Expr[] = []): Target[] {
    const nested = input.source?.nested;
    const before = nested ? lastStep(nested.model) : input.source ? undefined : this.earlier.at(-1);
    const own = this.choosing(input, keys).map(({ name, target }) => ({
      ...target,
      reason: `its rows are chosen by ${name}`,
    }));
    const isAtHand = (flag: Expr): boolean =>
      flag.kind === 'column' ? input.shape.known(flag.name) !== undefined : neededBy([flag], input.added).length > 0;
    return [...own, ...(before?.chosenBy ?? [])].map((target) => ({
      ...target,
      incomplete: target.incomplete.filter(isAtHand),
    }));
  }

  /** What a user should know of a step that is the first to choose by a target. */
  warning(): string | undefined {
    const found = this.choosing(this.step.input, ownKeysOf(this.step));
    if (found.length === 0) return undefined;
    const names = [...new Set(found.map(({ name }) => name))];
    const nulls = found.some(({ target }) => target.incomplete.length > 0)
      ? ' An incomplete target is NULL, so its row may be left out or grouped wrongly.'
      : '';
    return `Step ${this.earlier.length + 1} keeps or groups its rows by the ${names.length > 1 ? 'targets' : 'target'} ${listed(names)}, so they are chosen by the future, and every aggregate over them is a target.${nulls}`;
  }

  private choosing(input: Input, keys: readonly Expr[]): NamedTarget[] {
    const parts = input.conditions.flatMap((one) => (one.kind === 'operator' && one.name === 'AND' ? one.args : [one]));
    return targetsIn([...parts.filter((part) => !this.onlyAsksIfComplete(part, input)), ...keys], input);
  }

  /** `churned IS NOT NULL` goes by the anchor's time alone, if nothing but `complete_until` makes that NULL. */
  private onlyAsksIfComplete(condition: Expr, input: Input): boolean {
    const [value] = condition.kind === 'operator' && /^IS (NOT )?NULL$/.test(condition.name) ? condition.args : [];
    const steps = input.source ? chainOf([], input) : chainOf(this.earlier);
    return value?.kind === 'column' && hasValueIfComplete(value, steps);
  }
}

/** The targets by which a step keeps or groups the rows of its own input. */
export function targetsDecidingRows(step: Step): string[] {
  const found = targetsIn([...step.input.conditions, ...ownKeysOf(step)], step.input);
  return [...new Set(found.map(({ name }) => name))];
}

/** The `next` window that makes the rows of a `sliding` step which has no other. */
export function targetWindowDecidingRows(body: StepBody): string | undefined {
  const longest = 'anchor' in body && body.anchor.kind === 'sliding' ? body.anchor.longest : [];
  return longest.find(({ span }) => !span.knownBy)?.span.name.replaceAll('_', ' ');
}

/** The targets that some trees over an input read, through its lookups too. */
function targetsIn(trees: readonly Expr[], { shape, added }: Input): NamedTarget[] {
  const additions = neededBy(trees, added);
  const names = [...trees, ...additions.flatMap(readBy)].flatMap((tree) =>
    findAll(tree, 'column').map(({ name }) => name),
  );
  const lookedUp = additions
    .flatMap(({ columns }) => columns)
    .flatMap(({ name, label, target }) => (target && names.includes(name) ? { name: label, target } : []));
  const direct = names.flatMap((name) => {
    const target = shape.known(name)?.target;
    return target ? { name, target } : [];
  });
  return [...direct, ...lookedUp];
}

export function keysOf({ entity, groupBy, time, knownAt }: EventSet): Expr[] {
  return [...[...entity, ...groupBy].map(({ value }) => value), time.column, ...(knownAt ? [knownAt.column] : [])];
}

function groupKeysOf(body: StepBody): Expr[] {
  return body.kind === 'regroup' ? body.keys.map(({ value }) => value) : [];
}

function ownKeysOf(step: Pick<Step, 'body' | 'input'>): Expr[] {
  const sets = eventSetsOf(step).filter(({ input }) => input === step.input);
  return [...sets.flatMap(keysOf), ...groupKeysOf(step.body)];
}

/** Whether a value of the last of `steps` is never NULL where its forward windows are complete. It errs towards no. */
function hasValueIfComplete(value: Expr, steps: readonly Step[]): boolean {
  const holds = (tree: Expr): boolean => hasValueIfComplete(tree, steps);
  const step = steps.at(-1);
  switch (value.kind) {
    case 'literal':
      return value.form !== 'null';
    case 'measure':
      return step?.measures[value.id]?.reducer === 'count';
    case 'call':
      return value.name.toLowerCase() === 'coalesce' && value.args.some(holds);
    case 'cast':
      return !value.lenient && value.args.every(holds);
    case 'operator':
      return value.args.every(holds);
    case 'column': {
      if (!step) return false;
      const feature = step.features.find(({ name }) => name.toLowerCase() === value.name.toLowerCase());
      // A panel's filler rows are NULL in every column that it passes on.
      if (!feature) return step.body.kind !== 'repeat' && hasValueIfComplete(value, steps.slice(0, -1));
      const [, , whenComplete = feature.value] = feature.target?.incomplete.length ? feature.value.args : [];
      return holds(whenComplete);
    }
    default:
      return false;
  }
}
