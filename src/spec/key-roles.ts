import { listOf } from './lists.js';
import { keysOfLookup } from './lookup-schema.js';
import { mentionsIn } from './mentions.js';
import type { FeatureSetSpec, Spec, StepSpec } from './schema.js';
import type { KeyRole } from './source-request.js';

const NAME = String.raw`"(?:[^"]|"")+"|[\p{L}_][\p{L}\p{N}_]*`;
const PATH = new RegExp(String.raw`'[^']*'|(?:${NAME})(?:\.(?:${NAME}))*`, 'gu');

/** The names whose values tell rows apart, anywhere in a spec: `ver`, `user.id`, or `item.category` of a lookup. */
export function keyRolesIn(spec: Spec): Map<string, KeyRole> {
  const steps: StepSpec[] = [spec, ...listOf(spec.steps)];
  const sets = steps.flatMap((step) => listOf(step.feature_sets));
  const scopes: (StepSpec | FeatureSetSpec)[] = [...steps, ...sets];
  const isComputedWith = mentionsIn(scopes.map(({ features, where }) => ({ features, where })));
  const frames = [
    ...steps.map(({ frame }) => frame),
    ...scopes
      .flatMap(({ features = {} }) => Object.values(features))
      .map((feature) => (typeof feature === 'object' ? feature?.frame : undefined)),
  ];
  const groups = [
    ...steps.flatMap(({ group_by, regroup }) => [...listOf(group_by), ...listOf(regroup)]),
    ...frames.flatMap((frame) => listOf(frame?.partition_by)),
  ].map(unquoted);
  const operands = [
    ...scopes
      .flatMap(({ lookups = {} }) => Object.values(lookups).flatMap(keysOfLookup))
      .flatMap(({ column, equals }) => (equals === undefined ? [column] : pathsIn(equals))),
    ...sets.flatMap(({ keys = {} }) => Object.values(keys).flatMap((equals) => pathsIn(String(equals)))),
  ];
  const nestedEntities = scopes.flatMap(({ entity }) => listOf(entity)).filter((name) => name.includes('.'));
  const roles: (readonly [string, KeyRole])[] = [
    ...operands.map((name) => [name, 'operand'] as const),
    ...groups.map((name) => [name, isComputedWith(name) ? 'operand' : 'group'] as const),
    ...nestedEntities.map((name) => [unquoted(name), 'key'] as const),
  ];
  return new Map(roles.map(([name, role]) => [name.toLowerCase(), role]));
}

/** Those of the roles that are of a lookup's columns, by the columns' own names. */
export function rolesInLookup(roles: ReadonlyMap<string, KeyRole>, lookup: string): Map<string, KeyRole> {
  const prefix = `${lookup.toLowerCase()}.`;
  const own = [...roles].filter(([name]) => name.startsWith(prefix));
  return new Map(own.map(([name, role]) => [name.slice(prefix.length), role]));
}

function pathsIn(expression: string): string[] {
  return (expression.match(PATH) ?? []).filter((path) => !path.startsWith("'")).map(unquoted);
}

function unquoted(path: string): string {
  return path.replace(/"((?:[^"]|"")*)"/g, (_, name: string) => name.replaceAll('""', '"'));
}
