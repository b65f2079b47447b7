import { anyOf, expr } from '../../expression/build.js';
import { momentOf } from '../../expression/clock.js';
import { contains } from '../../expression/walk.js';
import type { EventSet, Step } from '../../resolve/model.js';
import { valuesOf } from '../../sql/builder.js';
import { counted } from '../../diagnostics/counted.js';
import { UTC } from '../../time/zone.js';
import type { AuditContext } from './context.js';
import { storedColumns } from './stored-columns.js';

export async function incompleteEvents(context: AuditContext, set: EventSet): Promise<string[]> {
  const { before, firstRow } = context;
  const names = [...set.entity, set.time].map(({ name }) => name);
  if (!set.input.source && before && names.every((name) => isAnchorColumn(before, name))) return [];
  if (await isWholeByStatistics(context, set)) return [];
  const missing = anyOf(
    ...[...valuesOf(set.entity), momentOf(set.time.column, UTC).utc].map((value) => expr`${value} IS NULL`),
  );
  const row = await firstRow(({ builder, inputs }) => ({
    items: [{ name: 'n', value: builder.reduce({ reducer: 'count', args: [] }) }],
    from: inputs.read(set.input, valuesOf(set.entity)).table,
    where: missing,
  }));
  const count = Number(row?.n);
  if (count === 0) return [];
  const [has, is] = count === 1 ? ['has', 'is'] : ['have', 'are'];
  const keys = names.map((name) => `\`${name}\``).join(' or ');
  const unfit = set.entity.some(({ value }) =>
    contains(value, (node) => node.kind === 'cast' && Boolean(node.lenient)),
  );
  const alternative = unfit ? ', or a key that does not fit the type of the one it must match' : '';
  return [`${counted(count, 'event')} ${has} a NULL ${keys}${alternative}, and ${is} in no window.`];
}

/** A Parquet reader answers tests of a bare column from the file's statistics, but not several tests joined by OR. */
async function isWholeByStatistics(context: AuditContext, { input, entity, time }: EventSet): Promise<boolean> {
  const stored = storedColumns(context, input, [...valuesOf(entity), time.column]);
  if (!stored) return false;
  const { from, columns } = stored;
  const tests = [
    ...columns.map((name) => `${name} IS NULL`),
    `${columns.at(-1)} >= 'infinity'`,
    `${columns.at(-1)} <= '-infinity'`,
  ];
  const found = await context.session.query(
    `${tests.map((test) => `SELECT 1 FROM ${from} WHERE ${test}`).join(' UNION ALL ')} LIMIT 1`,
  );
  return found.length === 0;
}

/** Such a column is never NULL, which saves running the step a second time. */
function isAnchorColumn({ body }: Step, name: string): boolean {
  if (body.kind !== 'aggregate' || body.anchor.kind === 'rows') return false;
  const names = [body.anchor.column, ...(body.sets[0]?.entity ?? []).map((key) => key.name)];
  return names.some((one) => one.toLowerCase() === name.toLowerCase());
}
