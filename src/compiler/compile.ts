import { resolveSpec } from '../resolve/resolve.js';
import { checkSpec, locating } from '../spec/check.js';
import type { SpecInput } from '../spec/define-spec.js';
import { listSources } from '../spec/list-sources.js';
import type { CatalogEntry } from './catalog.js';
import { generate } from './generate.js';
import type { CompileOptions } from './options.js';
import { sourcesOfSchema } from './schema-option.js';

export interface Compiled {
  readonly sql: string;
  readonly features: CatalogEntry[];
}

/** A spec's SQL and the catalog of its features. It reads no files. */
export function compile(spec: SpecInput, options: CompileOptions = {}): Compiled {
  const checked = checkSpec(spec, options);
  const sources = sourcesOfSchema(options.schema, listSources(checked.spec));
  const model = resolveSpec(checked, { sourceOf: ({ id }) => sources.get(id) });
  const { sql, features } = locating(checked, () => generate(model, options));
  return { sql, features };
}

/** A spec as one SELECT. It reads no files. */
export function toSql(spec: SpecInput, options?: CompileOptions): string {
  return compile(spec, options).sql;
}
