import { counted } from '../../diagnostics/counted.js';
import type { Expr } from '../../expression/tree.js';
import { readBy } from '../../resolve/lookups/additions.js';
import type { Addition, Input, Match, NamedValue, Step } from '../../resolve/model.js';
import { eventSetsOf, inputsRead } from '../../resolve/parts.js';
import type { StepSql } from '../../sql/anchors/anchor.js';
import { splitConditions } from '../../sql/inputs.js';
import { matchRows } from '../../sql/lookups/add-columns.js';
import { coverageOf } from '../../sql/lookups/coverage.js';
import { type Select, subquery, type Table } from '../../sql/query.js';
import type { AuditContext } from './context.js';

/** How many rows of each input find no row of a lookup, before any `where` that reads one drops them. */
export async function unmatchedLookups(context: AuditContext): Promise<string[]> {
  const { step } = context;
  const warnings: string[] = [];
  for (const input of inputsRead(step)) {
    const unfiltered = { ...input, conditions: splitConditions(input).early };
    for (const addition of input.added) {
      const { match } = addition;
      if (!match) continue;
      const { missed, total } = await countMisses(context, unfiltered, addition, match);
      if (missed === 0) continue;
      const { name, versions } = match.lookup;
      const advice = missed === total ? ` Check its \`keys\`${versions ? ' and `time`' : ''}.` : '';
      const subject = `${counted(missed, nounFor(input, step))} of ${total.toLocaleString('en-US')}`;
      warnings.push(`${subject} found no row in the lookup \`${name}\`.${advice}`);
    }
  }
  return warnings;
}

async function countMisses(
  { firstRow }: AuditContext,
  input: Input,
  addition: Addition,
  match: Match,
): Promise<{ missed: number; total: number }> {
  const rowsOf = ({ inputs }: StepSql): Table => inputs.read(input, readBy(addition)).table;
  const count = ({ builder }: StepSql, name: string, condition?: Expr): NamedValue => ({
    name,
    value: builder.reduce({ reducer: 'count', args: [], condition }),
  });
  const joined = (sql: StepSql, rows: Table): Select => {
    const { from, joins, found } = matchRows(sql.inputs, rows, match);
    return { items: [count(sql, 'found', found), count(sql, 'total')], from, joins };
  };
  const first = await firstRow((sql) => {
    const coverage = coverageOf(sql.inputs, rowsOf(sql), match);
    if (!coverage) return joined(sql, rowsOf(sql));
    const { from, joins, started, unsure } = coverage;
    const total = { name: 'total', value: subquery(count(sql, 'total').value, from) };
    return {
      items: [count(sql, 'found', started), total, ...(unsure ? [count(sql, 'unsure', unsure)] : [])],
      from,
      joins,
    };
  });
  const total = Number(first?.total);
  const missed = total - Number(first?.found);
  if (!Number(first?.unsure)) return { missed, total };
  const rest = await firstRow((sql) => {
    const { from, joins, unsure } = coverageOf(sql.inputs, rowsOf(sql), match) ?? {};
    return joined(sql, sql.builder.add('unsure', { items: [{ star: true, table: from }], from, joins, where: unsure }));
  });
  return { missed: missed + Number(rest?.total) - Number(rest?.found), total };
}

function nounFor(input: Input, step: Step): string {
  if (eventSetsOf(step).some((set) => set.input === input)) return 'event';
  return input === step.input ? 'row' : 'label';
}
