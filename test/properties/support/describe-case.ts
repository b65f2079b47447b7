import { stringify } from 'yaml';
import type { Case } from '../../reference/spec.js';
import { pick, show } from '../../reference/values.js';

const MOST_ROWS = 30;

/** The spec, and those tables and columns that it mentions. */
export function describeCase({ spec, tables, typed }: Case): string {
  const yaml = stringify(spec, { collectionStyle: 'flow', lineWidth: 0, aliasDuplicateObjects: false }).replace(
    /\n\s*/g,
    ' ',
  );
  const mentioned = (name: string): boolean => new RegExp(`\\b${name}\\b`).test(yaml);
  const listings = Object.entries(tables)
    .filter(([name]) => mentioned(name))
    .flatMap(([name, { types, rows }]) => {
      const columns = Object.keys(types).filter(mentioned);
      return [
        `${name} (${columns.map((column) => `${column} ${types[column]}`).join(', ')}), ${rows.length} rows`,
        ...rows.slice(0, MOST_ROWS).map((row) => `  ${show(pick(row, columns))}`),
      ];
    });
  return [`spec, ${typed ? 'with' : 'without'} a schema: ${yaml}`, ...listings].join('\n');
}
