import { widthOf } from '../diagnostics/display-width.js';
import type { Row } from '../engines/duckdb/session.js';
import { counted } from '../diagnostics/counted.js';
import { cellsOf, oneLine } from './table-cells.js';

export interface TableOptions {
  /** The most terminal columns that a line may take. */
  readonly width: number;
  /** The size of the whole result, where `rows` is only its start. */
  readonly rowCount?: number;
}

interface TableColumn {
  /** The heading, then a cell for each row. */
  readonly cells: readonly string[];
  readonly numeric: boolean;
  readonly width: number;
  readonly leastWidth: number;
}

const GAP = '  ';
/** Text is cut down to this width before any column is left out. */
const NARROW_TEXT = 24;

/** Lays rows out for a person to read. A last line counts the rows and columns that are left out. */
export function renderTable(names: readonly string[], rows: readonly Row[], options: TableOptions): string {
  const all = names.map((name) => columnOf(name, rows, options.width));
  const shown = fit(all, options.width);
  const line = (cellOf: (column: TableColumn) => string): string => shown.map(cellOf).join(GAP).trimEnd();
  const [heading = '', ...body] = [names, ...rows].map((_, index) => line((column) => padded(column, index)));
  const leftOut = [
    counted((options.rowCount ?? rows.length) - rows.length, 'more row'),
    counted(all.length - shown.length, 'more column'),
  ].filter((count) => !count.startsWith('0'));
  const footer = leftOut.length > 0 ? [`… ${leftOut.join(', ')}`] : [];
  return [heading, line(({ width }) => '─'.repeat(width)), ...body, ...footer, ''].join('\n');
}

function columnOf(name: string, rows: readonly Row[], room: number): TableColumn {
  const { texts, numeric } = cellsOf(rows.map((row) => row[name]));
  const heading = oneLine(name);
  const width = texts.reduce((most, text) => Math.max(most, widthOf(text)), widthOf(heading));
  const leastWidth = Math.min(room, width, numeric ? width : Math.max(NARROW_TEXT, widthOf(heading)));
  return { cells: [heading, ...texts], numeric, width, leastWidth };
}

/** Takes columns from the left while they fit at their narrowest, then shares out the room that is left. */
function fit(columns: readonly TableColumn[], room: number): TableColumn[] {
  const shown: (TableColumn & { granted: number })[] = [];
  let spare = room + GAP.length;
  for (const column of columns) {
    if (column.leastWidth + GAP.length > spare) break;
    spare -= column.leastWidth + GAP.length;
    shown.push({ ...column, granted: column.leastWidth });
  }
  const wanting = shown.filter((column) => column.width > column.granted).sort((a, b) => a.width - b.width);
  for (const [index, column] of wanting.entries()) {
    const extra = Math.min(column.width - column.granted, Math.floor(spare / (wanting.length - index)));
    column.granted += extra;
    spare -= extra;
  }
  return shown.map((column) => ({ ...column, width: column.granted }));
}

function padded({ cells, width, numeric }: TableColumn, index: number): string {
  const text = cut(cells[index] ?? '', width);
  const padding = ' '.repeat(width - widthOf(text));
  return numeric ? padding + text : text + padding;
}

function cut(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  let kept = '';
  for (const character of text) {
    if (widthOf(kept + character) >= width) break;
    kept += character;
  }
  return `${kept}…`;
}
