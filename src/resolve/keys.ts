import type { SpecPath } from '../diagnostics/problem.js';
import { WindrowError } from '../diagnostics/windrow-error.js';
import { parseExpression } from '../expression/parse.js';
import { child, type Expr, type ExprOf } from '../expression/tree.js';
import { bind } from './bind.js';
import type { Context } from './context.js';
import { addColumn, keyScope, type Site } from './lookups/site.js';
import type { Key } from './model.js';
import type { Settings, Written } from './settings.js';
import { type Shape, stored } from './shape.js';

/**
 * Keys by name, spelt as in the spec: columns, a struct's fields or a lookup's columns. Each is a column of the site's
 * rows, if need be an added one. One that is missing is reported, and stands in untyped.
 */
export function resolveKeys(
  names: readonly Written<string>[],
  site: Site,
  settings: Settings,
  context: Context,
): Key[] {
  const seen = new Set<string>();
  return names.flatMap((written) => {
    const key = resolveKey(written, site, settings, context);
    if (!seen.has(key.name.toLowerCase())) return (seen.add(key.name.toLowerCase()), key);
    context.report({
      code: 'duplicate_name',
      message: `\`${key.name}\` is a key twice.`,
      hint: key.nested
        ? 'A key comes out under its last name. Copy one to a new column in an earlier step.'
        : 'Remove one.',
      place: { path: written.path },
    });
    return [];
  });
}

function resolveKey({ value: text, path }: Written<string>, site: Site, settings: Settings, context: Context): Key {
  const tree = fieldPath(text, path, site.shape, settings);
  if (!tree)
    return { name: text, value: stored(context.attempt({ path }, () => site.shape.require(text)) ?? { name: text }) };
  return { name: tree.name, value: keyColumn(tree, site, settings, context), nested: tree };
}

/** A path such as `user.id`, as a column of the site's rows. */
export function keyColumn(tree: ExprOf<'field'>, site: Site, settings: Settings, context: Context): Expr {
  const value = bind(tree, keyScope(site, settings, context));
  return value.kind === 'column' ? value : addColumn(site, dottedName(tree), value, context);
}

/** The name under which a key comes out. */
export function keyName({ value: text, path }: Written<string>, shape: Shape, settings: Settings): string {
  return fieldPath(text, path, shape, settings)?.name ?? text;
}

export function dottedName(node: Expr): string {
  return node.kind === 'field' ? `${dottedName(child(node))}.${node.name}` : node.kind === 'name' ? node.name : '';
}

export function rootName(node: Expr): string | undefined {
  return node.kind === 'field' ? rootName(child(node)) : node.kind === 'name' ? node.name : undefined;
}

/** A column may have a dot in its name. With no schema to tell, only quotes make a struct of it: `"user".id`. */
function fieldPath(text: string, path: SpecPath, shape: Shape, { lookups }: Settings): ExprOf<'field'> | undefined {
  if (!text.includes('.') || shape.known(text)) return undefined;
  try {
    const tree = parseExpression(text, path);
    const root = rootName(tree);
    if (tree.kind !== 'field' || root === undefined) return undefined;
    const nested = lookups?.has(root.toLowerCase()) || shape.known(root) || text.includes('"');
    return nested ? tree : undefined;
  } catch (error) {
    if (error instanceof WindrowError) return undefined;
    throw error;
  }
}
