import { generate, type GenerateOptions } from '../compiler/generate.js';
import type { Problem, SpecPath } from '../diagnostics/problem.js';
import { number } from '../expression/build.js';
import type { Feature, Model, Step } from '../resolve/model.js';
import { narrowStep } from '../resolve/narrow.js';
import { raise } from '../spec/check.js';
import type { Column } from '../spec/source-request.js';
import type { TypeChecker } from '../engines/engine.js';
import type { BoundSpec } from './bind-spec.js';

/** Past this many failing features, the rest are likely the same mistake. */
const MOST_FAULTS = 20;

/** A statement's columns. If the engine rejects the statement, the error names the parts of the spec at fault. */
export async function checkTypes(
  checker: TypeChecker,
  { checked, model }: BoundSpec,
  sql: string,
  options: GenerateOptions,
): Promise<Column[]> {
  try {
    return await checker.describe(sql);
  } catch (error) {
    if (checker.rejection(error) !== undefined) raise(checked, await findFaults(checker, model, options));
    throw error;
  }
}

/** Bisects the features of the first step that the engine rejects. */
async function findFaults(checker: TypeChecker, model: Model, options: GenerateOptions): Promise<Problem[]> {
  for (const [index, step] of model.steps.entries()) {
    const rejection = (last: Step): Promise<string | undefined> =>
      rejectionOf(checker, generate({ ...model, steps: [...model.steps.slice(0, index), last] }, options).sql);
    const whole = await rejection(step);
    if (whole === undefined) continue;
    const constant = { ...narrowStep(step, []), outputs: [{ name: 'one', value: number(1) }] };
    const bare = await rejection(constant);
    if (bare !== undefined)
      return [problemAt(step.input.conditions.length > 0 ? [...step.path, 'where'] : step.path, 'this', bare)];
    const rejected = new Map<Feature, string>();
    const search = async (features: readonly Feature[]): Promise<void> => {
      const words = rejected.size < MOST_FAULTS ? await rejection(narrowStep(step, features)) : undefined;
      const [only, other] = features;
      if (words === undefined || !only) return;
      if (!other) return void rejected.set(only, words);
      await search(features.slice(0, features.length / 2));
      await search(features.slice(features.length / 2));
    };
    await search(step.features);
    return rejected.size > 0 ? ownFaults(step, rejected) : [problemAt(step.path, 'this step', whole)];
  }
  return [];
}

async function rejectionOf(checker: TypeChecker, sql: string): Promise<string | undefined> {
  try {
    await checker.describe(sql);
    return undefined;
  } catch (error) {
    const words = checker.rejection(error);
    if (words === undefined) throw error;
    return words;
  }
}

/** One problem for each template, leaving out features that fail only through another. */
function ownFaults(step: Step, rejected: ReadonlyMap<Feature, string>): Problem[] {
  const own = [...rejected].filter(
    ([feature]) => !narrowStep(step, [feature]).features.some((used) => used !== feature && rejected.has(used)),
  );
  const problems = own
    .toReversed()
    .map(([{ name, info }, words]) => [info.template, problemAt(info.path, `\`${name}\``, words)] as const);
  return [...new Map(problems).values()].reverse();
}

function problemAt(path: SpecPath, subject: string, words: string): Problem {
  return {
    code: 'type_mismatch',
    message: `The types in ${subject} do not fit: ${words.replace(/[.!]$/, '')}.`,
    hint: 'Check the arguments, or convert one with `CAST(… AS type)`.',
    place: { path },
  };
}
