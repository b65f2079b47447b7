/** Comments and code fences, neither of which can start a line of JSON. */
export const NOT_JSON = /^[ \t]*(\/\/|#|```)/m;

export function isArray(head: string): boolean {
  return /^\s*\[/.test(head);
}

export function isJsonLines(head: string): boolean {
  return !isArray(head) && isWholeObject(/^\{.*/m.exec(head)?.[0] ?? '');
}

/** As lenient as DuckDB, which takes NaN, Infinity and a comma after the last item. */
export function isWholeObject(line: string): boolean {
  try {
    return typeof JSON.parse(line.replace(/\b(NaN|Infinity)\b/g, '0').replace(/,\s*([}\]])/g, '$1')) === 'object';
  } catch {
    return false;
  }
}
