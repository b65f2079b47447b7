/** `1 row`, `4,372 rows`. Without `grouped`, the digits stand as a spec would have them: `1000 days`. */
export function counted(count: number, noun: string, { grouped = true } = {}): string {
  const digits = grouped ? String(count).replace(/\B(?=(\d{3})+$)/g, ',') : count;
  return `${digits} ${noun}${count === 1 ? '' : 's'}`;
}
