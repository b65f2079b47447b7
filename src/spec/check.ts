import type { Location, Place, Problem, SpecPath } from '../diagnostics/problem.js';
import { throwAll } from '../diagnostics/throw-all.js';
import { WindrowError } from '../diagnostics/windrow-error.js';
import { borrowSource } from './borrow-source.js';
import { formatPath, locateInFile } from './locate.js';
import { normalise } from './normalise.js';
import { type Origin, origins } from './origin.js';
import { STEP_KINDS } from './outline.js';
import { applyOverrides, type Overridden, type Overrides } from './overrides.js';
import { isRecord } from './records.js';
import { PartialValidator } from './partial-validator.js';
import { type Spec, specSchema } from './schema.js';
import type { SourceRequest, SpecSource } from './source-request.js';
import { findWritten } from './written.js';

export type { Overrides } from './overrides.js';

export interface CheckedSpec {
  /** A copy of the spec, with the overrides applied and without the parts that `problems` is about. */
  readonly spec: Spec;
  readonly problems: readonly Problem[];
  readonly warnings: readonly string[];
  /** Whether the output is to have the targets. */
  readonly targets: boolean;
  /** The file that it was read from, if any. */
  readonly file?: string;
  /** What the ids of its sources start with. It is empty unless the spec is itself a source. */
  readonly idPrefix: string;
  locate(place: Place): Location;
  /** A map's entries as written. JavaScript alone would put keys such as `10` first. */
  entriesInOrder<T>(record: Readonly<Record<string, T>>, path: SpecPath): [string, T][];
  /** Whether a problem only follows from one in `problems`: a key is missing because its bad value was dropped. */
  isEcho(problem: Problem): boolean;
}

/** Checks a spec's shape. It throws only if too little is left to look for further mistakes in. */
export function checkSpec(input: unknown, overrides: Overrides = {}): CheckedSpec {
  return check(input, overrides, '', ({ path }) => ({ path: formatPath(path) }));
}

/** Checks a spec that is a source of `outer`. Overrides do not reach it. */
export function checkNested(outer: CheckedSpec, { id, path }: SourceRequest<SpecSource>, input: unknown): CheckedSpec {
  const inOuter = (place: Place): Location => outer.locate({ ...place, path: [...path, 'spec', ...place.path] });
  if (isRecord(input)) return check(input, {}, `${id}.spec.`, inOuter);
  const isPath = typeof input === 'string' && input !== '';
  throw new WindrowError({
    code: 'invalid_value',
    message: isPath
      ? `\`toSql\` and \`compile\` read no files, and so not ${input}.`
      : '`spec` must be the path of a spec file.',
    hint: isPath
      ? 'Write `{spec: loadSpec(path)}`, or read the whole spec with `loadSpec`.'
      : 'Write `{spec: other.yaml}`.',
    location: inOuter({ path: [] }),
  });
}

/** `withoutFile` locates a place in a spec that has no file of its own. */
function check(
  input: unknown,
  overrides: Overrides,
  idPrefix: string,
  withoutFile: (place: Place) => Location,
): CheckedSpec {
  const origin = isRecord(input) ? origins.get(input) : undefined;
  const { value, problems: unusable } = normalise(input);
  if (!isRecord(value)) throwAll([notASpec(value)]);
  const { flags, problems: idle, warnings } = applyOverrides(value, overrides);
  borrowSource(value);
  const validator = new PartialValidator();
  const spec = validator.check(value, specSchema) as Spec | undefined;

  const locateWritten = (place: Place): Location =>
    flagAt(place, flags) ?? (origin ? locateInFile(origin, place) : withoutFile(place));
  const found = [...(origin?.problems ?? []), ...unusable, ...idle, ...validator.problems];
  const problems = found.map((problem) => located(problem, locateWritten));
  if (spec === undefined) throwAll(problems);
  return {
    spec,
    problems,
    warnings,
    targets: overrides.targets !== false,
    file: origin?.text.file,
    idPrefix,
    locate: (place) => locateWritten({ ...place, path: validator.writtenPath(place.path) }),
    entriesInOrder: (record, path) => inWrittenOrder(Object.entries(record), origin, validator.writtenPath(path)),
    isEcho: (problem) => isEcho(problem, validator.lostKeys),
  };
}

/** Throws the spec's own problems and `problems` as one error, if there are any. */
export function raise(checked: CheckedSpec, problems: readonly Problem[] = []): void {
  const further = problems.filter((problem) => !checked.isEcho(problem));
  const all = [...checked.problems, ...further].map((problem) => located(problem, (place) => checked.locate(place)));
  if (all.length > 0) throwAll(all);
}

/** Runs work that comes after resolving, and adds the line in the spec to any error that it throws. */
export function locating<Result>(checked: CheckedSpec, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof WindrowError) raise(checked, error.problems);
    throw error;
  }
}

function notASpec(value: unknown): Problem {
  const hint =
    typeof value === 'string'
      ? 'To read a file, pass `loadSpec(path)`.'
      : 'Give an object with `source`, `entity`, `time` and `features`.';
  return { code: 'invalid_value', message: 'A spec must be a map of keys.', hint };
}

function located(problem: Problem, find: (place: Place) => Location): Problem {
  return problem.location || !problem.place ? problem : { ...problem, location: find(problem.place) };
}

function flagAt(place: Place, flags: Overridden['flags']): Location | undefined {
  const override = flags.find(({ path }) => startsWith(place.path, path));
  return override && { path: override.flag };
}

/** A lone item may be addressed with or without index 0. */
function startsWith(path: SpecPath, prefix: SpecPath): boolean {
  const steps = path.filter((step) => step !== 0);
  return prefix.filter((step) => step !== 0).every((step, index) => step === steps[index]);
}

function inWrittenOrder<T>(entries: [string, T][], origin: Origin | undefined, path: SpecPath): [string, T][] {
  const found = origin && findWritten(origin.root, path);
  if (!found?.exact || found.node.kind !== 'map' || !entries.some(([key]) => /^\d+$/.test(key))) return entries;
  const ranks = new Map([...found.node.entries.keys()].map((key, rank) => [key, rank]));
  const rankOf = (key: string): number => ranks.get(key) ?? ranks.size;
  return entries.sort(([one], [other]) => rankOf(one) - rankOf(other));
}

function isEcho({ code, message }: Problem, lostKeys: ReadonlySet<string>): boolean {
  if (code === 'no_anchor') return STEP_KINDS.some((key) => lostKeys.has(key));
  return code === 'missing_key' && [...lostKeys].some((key) => message.includes(`\`${key}\``));
}
