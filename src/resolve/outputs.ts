import type { SpecPath } from '../diagnostics/problem.js';
import { suggest } from '../diagnostics/suggest.js';
import { fail, WindrowError } from '../diagnostics/windrow-error.js';
import { column, field } from '../expression/build.js';
import { fill, variablesIn } from '../expression/template.js';
import type { StepSpec } from '../spec/schema.js';
import type { Window } from '../time/window.js';
import type { Context } from './context.js';
import type { Feature, NamedValue, Step } from './model.js';
import { itemsOf } from './settings.js';
import { Shape, type ShapeColumn } from './shape.js';
import { usesWindow, windowBindings } from './variables.js';

type Output = NamedValue & { readonly column: ShapeColumn };

export interface OutputChoice {
  /** Those that `{window}` in `drop` may stand for. */
  readonly windows: readonly Window[];
  readonly isLast: boolean;
  readonly withoutTargets: boolean;
}

/** What comes out of a step, after `unnest` and `drop`. */
export function resolveOutputs(
  spec: StepSpec,
  path: SpecPath,
  leading: Shape,
  features: readonly Feature[],
  { windows, isLast, withoutTargets }: OutputChoice,
  context: Context,
): Pick<Step, 'outputs' | 'dropped' | 'shape'> {
  const outputs = features.flatMap((feature) => outputsOf(feature, Boolean(spec.unnest)));
  const whole = new Shape([...leading.columns, ...outputs.map((output) => output.column)], leading.open);
  const gone = new Map<string, string>();
  for (const item of itemsOf(spec.drop, [...path, 'drop'])) {
    const find = (): string[] => matches(item.value, whole, windows);
    // Without the targets, `drop` may name a column that is no longer there.
    const names = withoutTargets ? matchesIfAny(find) : context.attempt({ path: item.path }, find);
    for (const name of names ?? []) gone.set(name.toLowerCase(), name);
  }
  for (const { name, internal, target } of isLast ? whole.columns : [])
    if (internal ?? (withoutTargets && target)) gone.set(name.toLowerCase(), name);
  const stays = ({ name }: { name: string }): boolean => !gone.has(name.toLowerCase());
  const shape = new Shape(whole.columns.filter(stays), leading.open);
  checkDistinct(shape, context);
  if (shape.columns.length === 0 && !shape.open && context.problems.length === 0) {
    context.report({
      code: 'invalid_value',
      message: 'This step has no columns left.',
      hint: 'Add a feature, or drop fewer.',
      place: { path: [...path, 'drop'] },
    });
  }
  for (const { name } of outputs) gone.delete(name.toLowerCase());
  return { outputs: outputs.filter(({ name }) => shape.known(name)), dropped: [...gone.values()], shape };
}

function outputsOf({ name, value, info, target, fieldDescriptions }: Feature, unnest: boolean): Output[] {
  const reference = column(name, undefined, value.type);
  if (!unnest || !value.type?.fields) {
    const fields = [...fieldDescriptions].map(([key, words]) => `${key}: ${words}`).join(' ');
    const feature = { ...info, description: info.description ?? (fields || undefined) };
    return [{ name, value: reference, column: { name, type: value.type, feature, target } }];
  }
  return value.type.fields.map((one) => {
    const description = fieldDescriptions.get(one.name.toLowerCase()) ?? info.description;
    return {
      name: one.name,
      value: field(reference, one.name),
      column: { ...one, feature: { ...info, description }, target },
    };
  });
}

function matches(pattern: string, shape: Shape, windows: readonly Window[]): string[] {
  if (variablesIn(pattern).length === 0 || shape.known(pattern)) return [shape.require(pattern, 'The output').name];
  const spellings = new Set(windows.map((window) => fill(pattern, new Map(windowBindings(window))).toLowerCase()));
  const template = (text: string): string => text.toLowerCase().replaceAll('{time_window}', '{window}');
  const found = shape.columns.filter(
    ({ name, feature }) =>
      spellings.has(name.toLowerCase()) || (feature && template(feature.template) === template(pattern)),
  );
  if (found.length > 0) return found.map(({ name }) => name);
  if (shape.open && usesWindow(pattern) && spellings.size > 0) return [...spellings];
  const templates = [...new Set(shape.columns.map(({ name, feature }) => feature?.template ?? name))];
  return fail('unknown_column', `No output column matches \`${pattern}\`.`, suggest(pattern, templates, 'columns'));
}

function matchesIfAny(find: () => string[]): string[] {
  try {
    return find();
  } catch (error) {
    if (error instanceof WindrowError) return [];
    throw error;
  }
}

/** Features are distinct already, but the fields of unnested ones may not be. */
function checkDistinct(shape: Shape, context: Context): void {
  for (const one of shape.columns) {
    const last = shape.known(one.name);
    const path = last?.feature?.path;
    if (last === one || !path) continue;
    const hint = "Rename the field with `AS`. If the feature has several windows, put `{window}` in the field's name.";
    context.report({
      code: 'duplicate_name',
      message: `Unnesting makes two columns named \`${one.name}\`.`,
      hint,
      place: { path },
    });
  }
}
