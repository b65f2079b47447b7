import { suggest } from '../diagnostics/suggest.js';
import { fail } from '../diagnostics/windrow-error.js';
import { isRecord } from '../spec/records.js';
import type { BoundSource, SourceRequest } from '../spec/source-request.js';
import type { CompileOptions } from './options.js';

const FORMS = "Write `{amount: 'DOUBLE', …}`, or `{source: {…}, 'labels.source': {…}}` for several sources.";

/** The sources that the `schema` option describes, by id. */
export function sourcesOfSchema(
  schema: CompileOptions['schema'],
  requests: readonly SourceRequest[],
): Map<string, BoundSource> {
  if (schema === undefined) return new Map();
  if (!isRecord(schema)) fail('invalid_argument', '`schema` must be a map from column names to types.', FORMS);
  const ids = requests.map(({ id }) => id);
  const entries = Object.values(schema).some(isRecord)
    ? Object.entries(schema)
    : [[ids[0] ?? 'source', schema] as const];
  return new Map(
    entries.map(([key, columns]) => {
      const id = [key, `${key}.source`].find((spelling) => ids.includes(spelling));
      if (!id)
        fail('invalid_argument', `\`schema\` names \`${key}\`, which is no source.`, suggest(key, ids, 'sources'));
      return [id, { columns: columnsOf(columns) }];
    }),
  );
}

function columnsOf(columns: unknown): BoundSource['columns'] {
  if (!isRecord(columns)) fail('invalid_argument', '`schema` mixes columns and sources.', FORMS);
  return Object.entries(columns).map(([name, type]) => {
    if (typeof type !== 'string')
      fail('invalid_argument', `In \`schema\`, the type of \`${name}\` is not text.`, FORMS);
    return { name, type };
  });
}
