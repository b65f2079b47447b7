import { generate, type GenerateOptions } from '../compiler/generate.js';
import type { Problem, SpecPath } from '../diagnostics/problem.js';
import { WindrowError } from '../diagnostics/windrow-error.js';
import { number } from '../expression/build.js';
import type { Feature, Model, Step } from '../resolve/model.js';
import { narrowStep } from '../resolve/narrow.js';
import { engineLine } from '../engines/duckdb/engine-error.js';
import type { Session } from '../engines/duckdb/session.js';

/** Past this many failing features, the rest are likely the same mistake. */
const MOST_BLAMED = 20;

/** Finds the parts of a spec for which the engine refuses the SQL, by having it bind less and less. */
export async function blame(session: Session, model: Model, options: GenerateOptions): Promise<Problem[]> {
  for (const [index, step] of model.steps.entries()) {
    const refusal = (last: Step): Promise<string | undefined> =>
      refusalOf(session, generate({ ...model, steps: [...model.steps.slice(0, index), last] }, options).sql);
    const whole = await refusal(step);
    if (whole === undefined) continue;
    const constant = { ...narrowStep(step, []), outputs: [{ name: 'one', value: number(1) }] };
    const bare = await refusal(constant);
    if (bare !== undefined)
      return [problemAt(step.input.conditions.length > 0 ? [...step.path, 'where'] : step.path, 'this', bare)];
    const blamed = new Map<Feature, string>();
    const search = async (features: readonly Feature[]): Promise<void> => {
      const words = blamed.size < MOST_BLAMED ? await refusal(narrowStep(step, features)) : undefined;
      const [only, other] = features;
      if (words === undefined || !only) return;
      if (!other) return void blamed.set(only, words);
      await search(features.slice(0, features.length / 2));
      await search(features.slice(features.length / 2));
    };
    await search(step.features);
    return blamed.size > 0 ? ownFaults(step, blamed) : [problemAt(step.path, 'this step', whole)];
  }
  return [];
}

async function refusalOf(session: Session, sql: string): Promise<string | undefined> {
  try {
    await session.describe(sql);
    return undefined;
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return engineLine(error);
  }
}

/** Whether the engine rejected the SQL itself, rather than the data. */
export function isRefusal(error: unknown): boolean {
  const rejected = /^(Binder|Catalog|Parser|Conversion|Not implemented|Invalid Input|Invalid type|Mismatch Type)/;
  return error instanceof WindrowError && error.code !== 'engine_missing' && rejected.test(engineLine(error));
}

/** One problem for each template, leaving out features that fail only through another. */
function ownFaults(step: Step, blamed: ReadonlyMap<Feature, string>): Problem[] {
  const own = [...blamed].filter(
    ([feature]) => !narrowStep(step, [feature]).features.some((used) => used !== feature && blamed.has(used)),
  );
  const problems = own
    .toReversed()
    .map(([{ name, info }, words]) => [info.template, problemAt(info.path, `\`${name}\``, words)] as const);
  return [...new Map(problems).values()].reverse();
}

function problemAt(path: SpecPath, subject: string, refusal: string): Problem {
  const words = refusal
    .replace(/^[\w ]+ Error: /, '')
    .replace(/[\s.-]*(You might need to add|an explicit cast is).*$/, '');
  return {
    code: 'type_mismatch',
    message: `The types in ${subject} do not fit: ${words.replace(/[.!]$/, '')}.`,
    hint: 'Check the arguments, or convert one with `CAST(… AS type)`.',
    place: { path },
  };
}
