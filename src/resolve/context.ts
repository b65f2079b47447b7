import type { Place, Problem } from '../diagnostics/problem.js';
import { WindrowError } from '../diagnostics/windrow-error.js';
import type { CheckedSpec } from '../spec/check.js';
import { scopesOf } from '../spec/outline.js';
import { isRecord } from '../spec/records.js';
import type { AnyRequest, BoundSource } from '../spec/source-request.js';
import type { Rereading } from './key-types.js';
import type { HolidayTable, Limits, NestedSpec } from './model.js';
import type { Shape } from './shape.js';

/** What is known of the world outside the spec. */
export interface Environment {
  readonly sourceOf: (request: AnyRequest) => BoundSource | undefined;
  /** For a `{spec: …}` source, once that is compiled. */
  readonly nestedOf?: (request: AnyRequest) => NestedSpec | undefined;
  /** Is told of other ways to read a text file's keys so that they match, best first. */
  readonly reread?: (choices: readonly Rereading[]) => void;
  /** The engine's functions by lower-case name. Without it, any unknown function passes through. */
  readonly functions?: ReadonlyMap<string, 'scalar' | 'aggregate'>;
}

const DEFAULT_LIMITS: Limits = { rows: 1_000_000_000, rows_per_event: 100_000, periods: 100_000, columns: 20_000 };

/** Gathers problems, so that resolving goes on past a mistake and all are reported together. */
export class Context {
  readonly warnings: Set<string>;
  readonly passedThrough = new Set<string>();
  readonly holidayTables = new Map<string, HolidayTable>();
  readonly limits: Limits;
  private addedNames: Set<string> | undefined;
  private readonly found = new Map<string, Problem>();

  constructor(
    readonly checked: CheckedSpec,
    readonly requests: readonly AnyRequest[],
    readonly environment: Environment,
  ) {
    this.warnings = new Set(checked.warnings);
    this.limits = { ...DEFAULT_LIMITS, ...checked.spec.limits };
  }

  get problems(): Problem[] {
    return [...this.found.values()];
  }

  /** A name for a column that is added beside those of `shapes`. No feature or other added column has it. */
  freshName(hint: string, ...shapes: readonly Shape[]): string {
    const featureNames = (): string[] =>
      scopesOf({ value: this.checked.spec, path: [] }).flatMap(({ value: { features } }) =>
        isRecord(features) ? Object.keys(features) : [],
      );
    const taken = (this.addedNames ??= new Set(featureNames().map((name) => name.toLowerCase())));
    let name = hint;
    for (let suffix = 2; taken.has(name.toLowerCase()) || shapes.some((shape) => shape.known(name)); suffix++)
      name = `${hint}_${suffix}`;
    taken.add(name.toLowerCase());
    return name;
  }

  /** Keeps one problem of a kind per place, as a template repeats its mistake in every expansion. */
  report(problem: Problem): void {
    const key = JSON.stringify([problem.code, problem.place, problem.code === 'missing_key' && problem.message]);
    if (!this.found.has(key)) this.found.set(key, problem);
  }

  /** Runs `work`, and on a mistake reports it at `place` unless it names its own. */
  attempt<Result>(place: Place | undefined, work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof WindrowError)) throw error;
      for (const problem of error.problems) this.report({ ...problem, place: problem.place ?? place });
      return undefined;
    }
  }
}

export function overLimit(
  limit: keyof Limits,
  limits: Limits,
  count: number,
  subject: string,
  instead: string,
): Omit<Problem, 'place'> {
  const [wanted, most] = [Math.ceil(count), limits[limit]].map((n) => n.toLocaleString('en-US'));
  return {
    code: 'limit_exceeded',
    message: `${subject.replace('#', wanted ?? '')}, and the limit is ${most}.`,
    hint: `${instead}, or raise the limit with \`limits: {${limit}: ${Math.ceil(count)}}\`.`,
  };
}
