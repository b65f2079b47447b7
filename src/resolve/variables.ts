import type { SpecPath } from '../diagnostics/problem.js';
import { suggest } from '../diagnostics/suggest.js';
import { fail } from '../diagnostics/windrow-error.js';
import { NULL } from '../expression/build.js';
import { type Binding, type Bindings, fillTree, variablesIn } from '../expression/template.js';
import type { Expr } from '../expression/tree.js';
import { findAll } from '../expression/walk.js';
import type { FeatureSpec } from '../spec/schema.js';
import type { Window } from '../time/window.js';
import type { Context } from './context.js';
import { itemsOf, type Written } from './settings.js';

interface Variable {
  readonly name: string;
  readonly choices: readonly Choice[];
}

export interface Choice {
  readonly key: string;
  readonly source: Written<string>;
}

const WINDOW_VARIABLES = ['window', 'time_window'];

export const WRITE_VALUES = '`for` does not read the data: list the values, or have `windrow values` write them.';

export function usesWindow(template: string): boolean {
  return variablesIn(template).some((variable) => WINDOW_VARIABLES.includes(variable.toLowerCase()));
}

export function windowBindings(window: Window | undefined): [string, Binding][] {
  return window ? WINDOW_VARIABLES.map((name) => [name, { key: window.name, words: window.description }]) : [];
}

/** Fills a tree's templates. A name with an unknown variable is reported, and becomes NULL. */
export function fillReporting(tree: Expr, bindings: Bindings, context: Context): Expr {
  let broken = false;
  const filled = fillTree(tree, bindings, (variable, place) => {
    broken = true;
    const hint = usesWindow(`{${variable}}`)
      ? `Put \`{${variable}}\` in the feature's name too.`
      : suggest(variable, [...bindings.keys()], 'variables');
    context.report({ code: 'unknown_variable', message: `\`{${variable}}\` has no value here.`, hint, place });
  });
  return broken ? NULL : filled;
}

export function readVariables(spec: FeatureSpec, template: string, path: SpecPath, context: Context): Variable[] {
  const variables = context.checked.entriesInOrder(spec.for ?? {}, [...path, 'for']).map(([name, values]): Variable => {
    const at = [...path, 'for', name];
    const choices =
      typeof values === 'object' && !Array.isArray(values)
        ? context.checked
            .entriesInOrder(values, at)
            .map(([key, value]) => ({ key, source: { value: String(value), path: [...at, key] } }))
        : itemsOf(values, at).map((item) => ({
            key: String(item.value),
            source: { value: String(item.value), path: item.path },
          }));
    if (usesWindow(`{${name}}`))
      fail('invalid_value', `\`${name}\` cannot be a variable under \`for\`.`, 'Give the feature its own `windows`.');
    const call =
      Array.isArray(values) || typeof values !== 'object'
        ? choices.find(({ key }) => /^\s*\w+\(.*\)\s*$/s.test(key))
        : undefined;
    if (call && variablesIn(template).some((variable) => variable.toLowerCase() === name.toLowerCase()))
      context.warnings.add(
        `In \`${template}\`, \`${call.key}\` is one value of \`${name}\`, and goes into a column's name as it is. ${WRITE_VALUES}`,
      );
    if (choices.length === 0) fail('invalid_value', `The variable \`${name}\` has no values.`, 'List one or more.');
    return { name: name.toLowerCase(), choices };
  });
  const names = [...variables.map(({ name }) => name), ...WINDOW_VARIABLES];
  const inName = variablesIn(template).map((variable) => variable.toLowerCase());
  const unknown = inName.find((variable) => !names.includes(variable));
  if (unknown)
    fail(
      'unknown_variable',
      `\`{${unknown}}\` has no value here.`,
      `${suggest(unknown, names, 'variables')} Others go under \`for\`.`,
    );
  const unnamed = variables.find(({ name, choices }) => choices.length > 1 && !inName.includes(name));
  if (unnamed) {
    fail(
      'duplicate_name',
      `Each value of \`${unnamed.name}\` would make a column named \`${template}\`.`,
      `Name it \`${template}_{${unnamed.name}}\`.`,
    );
  }
  return variables;
}

export function combinations(variables: readonly Variable[]): Map<string, Choice>[] {
  return variables.reduce(
    (partial, { name, choices }) =>
      partial.flatMap((chosen) => choices.map((choice) => new Map(chosen).set(name, choice))),
    [new Map<string, Choice>()],
  );
}

/** An expression's text, with the value of each variable that stands alone written out. */
export function spliceValues(source: string, tree: Expr, chosen: ReadonlyMap<string, Choice>): string {
  const names =
    chosen.size === 0 ? [] : findAll(tree, 'name').filter(({ name, quoted }) => !quoted && /^\{.*\}$/.test(name));
  const lastFirst = [...new Map(names.map(({ name, place }) => [place?.offset ?? 0, name]))].sort(([a], [b]) => b - a);
  return lastFirst.reduce((text, [offset, name]) => {
    const value = chosen.get(name.slice(1, -1).toLowerCase())?.source.value;
    if (value === undefined) return text;
    const bare = name === source.trim() || /^\w+$/.test(value);
    return text.slice(0, offset) + (bare ? value : `(${value})`) + text.slice(offset + name.length);
  }, source);
}
