export function tidyName(name: string): string {
  return name
    .replace(/\s+/g, (spaces) => (/^ +$/.test(spaces) ? spaces : ' '))
    .trim()
    .normalize();
}

/** Names as DuckDB would give them: `column3` for a missing one, `amount_1` for a second `amount`. */
export function uniqueNames(given: readonly string[]): string[] {
  const tidy = given.map((name, at) => tidyName(name) || `column${at}`);
  const written = new Set(tidy.map((name) => name.toLowerCase()));
  const taken = new Set<string>();
  return tidy.map((name) => {
    let unique = name;
    const isFree = (): boolean =>
      !taken.has(unique.toLowerCase()) && (unique === name || !written.has(unique.toLowerCase()));
    for (let copy = 1; !isFree(); copy++) unique = `${name}_${copy}`;
    taken.add(unique.toLowerCase());
    return unique;
  });
}
