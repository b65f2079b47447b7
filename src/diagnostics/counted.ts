/** `1 row`, `4,372 rows`. Without `grouped`, the digits stand as a spec would have them: `1000 days`. */
export function counted(count: number, noun: string, { grouped = true } = {}): string {
  const digits = grouped ? String(count).replace(/\B(?=(\d{3})+$)/g, ',') : count;
  return `${digits} ${noun}${count === 1 ? '' : 's'}`;
}

const MOST_LISTED = 5;

/** Names as a sentence lists them: "`a`, `b` and 3 more". */
export function listed(names: readonly string[]): string {
  const shown = names.slice(0, MOST_LISTED).map((name) => `\`${name}\``);
  if (names.length > MOST_LISTED) shown.push(`${names.length - MOST_LISTED} more`);
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join('');
}
