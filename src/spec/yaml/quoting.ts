const LONGEST_SHOWN = 100;

/** `text` as a quoted YAML scalar, in the quotes that need the least escaping. */
export function quoted(text: string): string {
  const shown = text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text;
  return /["\\]/.test(shown) ? `'${shown.replaceAll("'", "''")}'` : `"${shown}"`;
}

export function quoteHint(text: string): string {
  return `Put it in quotes: ${quoted(text.replace(/\s*\n\s*/g, ' '))}`;
}

/** Whether SQL text stops inside a string, a quoted name or brackets. */
export function isCutShort(sql: string): boolean {
  const bare = sql.replace(/'[^']*'|"[^"]*"/g, '');
  return /['"]/.test(bare) || bare.split('(').length > bare.split(')').length;
}
