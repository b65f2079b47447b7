import type { BoundSource } from '../spec/source-request.js';

// Printed SQL cannot read a converted copy, which is gone when the command ends. Left to its own guesses about the
// original, DuckDB might misread it, so the SQL reads a table that the user has to supply.

function tableFor(id: string): string {
  return `converted_${id.replaceAll('.', '_')}`;
}

export function standInFor(id: string): BoundSource['relation'] {
  return { kind: 'from', sql: tableFor(id) };
}

export function standInNote(id: string, dialect = 'duckdb'): string {
  const outcome =
    dialect === 'duckdb' ? `reads a table \`${tableFor(id)}\` that you have to supply` : 'may not read it rightly';
  return `The engine cannot read \`${id}\` unaided, so this SQL ${outcome}. \`windrow run\` converts it.`;
}
