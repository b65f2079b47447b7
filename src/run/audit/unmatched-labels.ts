import { allOf, cast, notNull, number } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import type { EventSet, Input } from '../../resolve/model.js';
import { qualify, valuesOf } from '../../sql/builder.js';
import { keysIn, sameKeys } from '../../sql/events.js';
import type { AuditContext } from './context.js';
import { storedColumns } from './stored-columns.js';

const FIRST_LABELS = 1000;

/** Keys that are spelt differently on the two sides give a training set of empty windows, and no error. */
export async function unmatchedLabels(context: AuditContext, set: EventSet): Promise<string[]> {
  const { body } = context.step;
  if (body.kind !== 'aggregate' || body.anchor.kind !== 'rows') return [];
  const labels = body.anchor.input;
  if (labels === set.input || set.entity.length === 0 || (await matchesAtOnce(context, set, labels))) return [];
  const match = await context.firstRow(({ builder, inputs }) => {
    const keys = set.anchorKeys.map((value, index) => builder.item(`label_key_${index}`, value));
    const table = builder.add('label_keys', { items: keys, from: inputs.read(labels).table });
    const events = builder.tableOf(inputs.read(set.input).table, 'events');
    const own = valuesOf(set.entity).map((key) => qualify(key, events));
    const on = sameKeys(set, own, keysIn({ keys: keys.map(({ name }) => name) }, table));
    return { items: [{ name: 'found', value: number(1) }], from: events, joins: [{ type: 'inner', table, on }] };
  });
  const label = match ? undefined : await sampleKey(context, labels, set.anchorKeys);
  if (label === undefined) return [];
  const event = await sampleKey(context, set.input, valuesOf(set.entity));
  const names = set.entity.map(({ name }) => `\`${name}\``).join(', ');
  const other = event === undefined ? 'no event has one' : `an event has ${event}`;
  return [
    `No label matches any event on ${names}, so every window is empty. A label has the key ${label}, and ${other}.`,
  ];
}

/** Whether one of the first labels matches as the files store it, which spares a join of all the labels. */
async function matchesAtOnce(context: AuditContext, set: EventSet, labels: Input): Promise<boolean> {
  const own = storedColumns(context, set.input, valuesOf(set.entity));
  const theirs = storedColumns(context, labels, set.anchorKeys);
  if (!own || !theirs || set.input.conditions.length > 0 || labels.conditions.length > 0) return false;
  const same = own.columns.map((name, index) => `events.${name} = labels.key_${index}`);
  const keys = theirs.columns.map((name, index) => `${name} AS key_${index}`);
  const found = await context.session.query(`
    SELECT 1 FROM (FROM ${own.from}) AS events
    JOIN (SELECT ${keys.join(', ')} FROM ${theirs.from} LIMIT ${FIRST_LABELS}) AS labels ON ${same.join(' AND ')} LIMIT 1`);
  return found.length > 0;
}

async function sampleKey({ firstRow }: AuditContext, input: Input, keys: readonly Expr[]): Promise<string | undefined> {
  const row = await firstRow(({ inputs }) => ({
    items: keys.map((key, index) => ({ name: `key_${index}`, value: cast(key, 'VARCHAR') })),
    from: inputs.read(input).table,
    where: allOf(...keys.map(notNull)),
  }));
  return (
    row &&
    Object.values(row)
      .map((value) => JSON.stringify(value))
      .join(', ')
  );
}
