import type { Place } from '../diagnostics/problem.js';
import type { Expr } from './tree.js';
import { mapChildren } from './walk.js';

/** What a `{variable}` stands for in one expansion of a template. */
export interface Binding {
  readonly key: string;
  /** Its wording in a description, where that is not the key. */
  readonly words?: string;
  /** What it is when it stands alone in an expression. */
  readonly value?: () => Expr;
}

/** By variable name in lower case. */
export type Bindings = ReadonlyMap<string, Binding>;

const PLACEHOLDER = /\{([\p{L}\p{N}_]+)\}/gu;

export function variablesIn(template: string): string[] {
  return template.includes('{') ? [...template.matchAll(PLACEHOLDER)].map(([, name = '']) => name) : [];
}

/** Braces around anything but a bound variable stay as they are, so a regular expression may use them. */
export function fill(template: string, bindings: Bindings, wording: 'key' | 'words' = 'key'): string {
  if (!template.includes('{')) return template;
  return template.replace(PLACEHOLDER, (whole, name: string) => {
    const binding = bindings.get(name.toLowerCase());
    return binding?.[wording] ?? binding?.key ?? whole;
  });
}

export function fillTree(node: Expr, bindings: Bindings, unbound: (variable: string, place?: Place) => void): Expr {
  const filled = mapChildren(node, (arg) => fillTree(arg, bindings, unbound));
  if (filled.kind === 'literal' && filled.form === 'text') return { ...filled, value: fill(filled.value, bindings) };
  if (filled.kind === 'cast') return { ...filled, target: fill(filled.target, bindings) };
  if (filled.kind !== 'name' && filled.kind !== 'call' && filled.kind !== 'field' && filled.kind !== 'alias')
    return filled;
  const variables = variablesIn(filled.name);
  if (variables.length === 0) return filled;
  const quoted = filled.kind === 'name' && filled.quoted;
  const missing = quoted ? undefined : variables.find((variable) => !bindings.has(variable.toLowerCase()));
  if (missing !== undefined) unbound(missing, filled.place);
  const alone = filled.kind === 'name' && !quoted && filled.name === `{${variables[0]}}`;
  const value = alone ? bindings.get(filled.name.slice(1, -1).toLowerCase())?.value : undefined;
  return value ? value() : { ...filled, name: fill(filled.name, bindings) };
}
