import type { CatalogEntry } from '../compiler/catalog.js';
import { printable } from '../diagnostics/excerpt.js';
import { renderTable } from '../output/table.js';
import { terminalWidth } from './stdout.js';

type Cells = Record<string, string>;

export const CATALOG_FORMATS = {
  table: (features) => {
    const rows = features.map(cellsOf);
    const columns = filled(rows, [
      'name',
      'type',
      'window',
      'target',
      'category',
      'description',
      'expression',
      'where',
    ]);
    return renderTable(columns, rows, { width: terminalWidth() });
  },
  json: (features) => `${JSON.stringify(features, null, 2)}\n`,
  markdown: (features) => {
    const rows = features.map(cellsOf);
    const columns = filled(rows, Object.keys(rows[0] ?? {}));
    const body = rows.map((row) => columns.map((column) => markdownText(row[column] ?? '')));
    return [columns, columns.map(() => '---'), ...body].map((cells) => `| ${cells.join(' | ')} |\n`).join('');
  },
} satisfies Record<string, (features: readonly CatalogEntry[]) => string>;

function cellsOf(feature: CatalogEntry): Cells {
  return {
    name: feature.name,
    template: feature.template,
    description: feature.description ?? '',
    category: feature.category ?? '',
    entity: feature.entity.join(', '),
    window: feature.window ?? '',
    expression: feature.expression,
    where: feature.where ?? '',
    type: feature.type ?? '',
    target: feature.target ? 'yes' : '',
  };
}

/** The name, and those of the other columns that say something. */
function filled(rows: readonly Cells[], columns: readonly string[]): string[] {
  return ['name', ...columns.filter((column) => column !== 'name' && rows.some((row) => row[column]))];
}

/** Keeps text from becoming markup or ending its cell. An underscore within a word is never markup. */
function markdownText(text: string): string {
  const escaped = text.trim().replace(/[\\`*[\]<|&~$]|(?<![\p{L}\d])_|_(?![\p{L}\d])/gu, '\\$&');
  return printable(escaped.replace(/\r\n?|\n/g, '<br>'));
}
