import type { NestedSpec } from '../resolve/model.js';
import { asNested } from '../resolve/nested.js';
import { resolveSpec } from '../resolve/resolve.js';
import { type CheckedSpec, checkNested, checkSpec, locating } from '../spec/check.js';
import type { SpecInput } from '../spec/define-spec.js';
import { listRequests } from '../spec/list-sources.js';
import { isSpecRequest, type SourceRequest } from '../spec/source-request.js';
import type { CatalogEntry } from './catalog.js';
import { generate, type Generated } from './generate.js';
import type { CompileOptions } from './options.js';
import { sourcesOfSchema } from './schema-option.js';

export interface Compiled {
  readonly sql: string;
  readonly features: CatalogEntry[];
}

/** A spec's SQL and the catalog of its features. It reads no files. */
export function compile(spec: SpecInput, options: CompileOptions = {}): Compiled {
  const tree = specTree(checkSpec(spec, options));
  const sources = sourcesOfSchema(options.schema, dataSourcesOf(tree));
  const compileTree = ({ checked, nested }: SpecTree): Generated => {
    const specs = new Map<string, NestedSpec>();
    for (const [id, inner] of nested) specs.set(id, asNested(inner.checked, compileTree(inner).planned.model));
    const model = resolveSpec(checked, { sourceOf: ({ id }) => sources.get(id), nestedOf: ({ id }) => specs.get(id) });
    return locating(checked, () => generate(model, options));
  };
  const { sql, features } = compileTree(tree);
  return { sql, features };
}

/** A spec, with those that it reads by the ids of their sources. */
interface SpecTree {
  readonly checked: CheckedSpec;
  readonly nested: ReadonlyMap<string, SpecTree>;
}

function specTree(checked: CheckedSpec): SpecTree {
  const requests = listRequests(checked).filter(isSpecRequest);
  return {
    checked,
    nested: new Map(requests.map((one) => [one.id, specTree(checkNested(checked, one, one.source.spec))])),
  };
}

function dataSourcesOf({ checked, nested }: SpecTree): SourceRequest[] {
  return listRequests(checked).flatMap((request) => {
    const inner = nested.get(request.id);
    return inner ? dataSourcesOf(inner) : isSpecRequest(request) ? [] : [request];
  });
}

/** A spec as one SELECT. It reads no files. */
export function toSql(spec: SpecInput, options?: CompileOptions): string {
  return compile(spec, options).sql;
}
