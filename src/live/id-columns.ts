import { suggest } from '../diagnostics/suggest.js';
import { fail } from '../diagnostics/windrow-error.js';
import type { Prepared } from '../run/prepare.js';
import { sameName } from '../sources/inspection.js';
import { listOf } from '../spec/lists.js';
import type { Column } from '../spec/source-request.js';
import type { LiveOptions } from './live.js';
import type { LiveStep } from './scope.js';

/** What the option `id` says. */
export interface IdColumns {
  /** For every source that has such a column. */
  readonly shared?: string;
  /** By the id of a source, from `NAME=COLUMN`. */
  readonly own: ReadonlyMap<string | undefined, string>;
}

interface NamedSet {
  readonly name: string;
  /** The id of its source. */
  readonly source: string;
}

export function namedSets(spec: Prepared['checked']['spec'], step: LiveStep): NamedSet[] {
  const written = listOf(spec.steps ?? spec)[Number(step.path[1] ?? 0)];
  return listOf(written?.feature_sets).flatMap(({ name, source }, at) =>
    name === undefined
      ? []
      : { name, source: source ? [...step.path, 'feature_sets', at, 'source'].join('.') : 'source' },
  );
}

export function readIds(option: LiveOptions['id'], sets: readonly NamedSet[]): IdColumns {
  const own = new Map<string | undefined, string>();
  for (const id of listOf(option)) {
    const set = sets.find(({ name }) => id.toLowerCase().startsWith(`${name.toLowerCase()}=`));
    const [column, other] = [set ? id.slice(set.name.length + 1) : id, own.get(set?.source)];
    if (other !== undefined)
      fail(
        'invalid_argument',
        `The same events cannot have both \`${other}\` and \`${column}\` as their id.`,
        'Name one column, and that of a feature set as `NAME=COLUMN`.',
      );
    own.set(set?.source, column);
  }
  return { shared: own.get(undefined), own };
}

/** The id column of one source, as the source spells it. */
export function idAmong({ shared, own }: IdColumns, source: string, columns: readonly Column[]): string | undefined {
  checkId(own.get(source), columns);
  const wanted = own.get(source) ?? shared;
  const id = columns.find(({ name }) => wanted !== undefined && sameName(name, wanted));
  if (id && !/^(U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)|VARCHAR|UUID)$/.test(id.type))
    fail('type_mismatch', `The id \`${id.name}\` is ${id.type}.`, 'Name a column of integers, text or UUIDs.');
  return id?.name;
}

export function checkId(id: string | undefined, columns: readonly Column[]): void {
  const names = columns.map(({ name }) => name);
  if (id === undefined || names.some((name) => sameName(name, id))) return;
  fail('unknown_column', `The events have no column \`${id}\` to be their id.`, suggest(id, names, 'columns'));
}
