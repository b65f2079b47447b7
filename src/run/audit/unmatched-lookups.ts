import { counted } from '../../diagnostics/counted.js';
import { NULL, TRUE } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import { neededBy, readBy } from '../../resolve/lookups/additions.js';
import {
  type Addition,
  type Input,
  isStep,
  type Limits,
  type Match,
  type NamedValue,
  type Step,
  type StepOf,
} from '../../resolve/model.js';
import { eventSetsOf, inputsRead, lookupsIn } from '../../resolve/parts.js';
import type { StepSql } from '../../sql/anchors/anchor.js';
import { anchorSql } from '../../sql/anchors/index.js';
import { splitConditions } from '../../sql/inputs.js';
import { matchRows, placed } from '../../sql/lookups/add-columns.js';
import { coverageOf } from '../../sql/lookups/coverage.js';
import { ALL_COLUMNS, type Select, subquery, type Table } from '../../sql/query.js';
import { repeatBase } from '../../sql/steps/repeat.js';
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
      const { name } = match.lookup;
      const advice = missed === total ? ` ${adviceFor(match)}` : '';
      const subject = `${counted(missed, nounFor(input, step))} of ${total.toLocaleString('en-US')}`;
      warnings.push(`${subject} found no row in the lookup \`${name}\`.${advice}`);
    }
  }
  return warnings;
}

/** The lookups that are made only at a shared anchor, and that no output row finds. */
export async function unmatchedAtAnchors({ step, firstRow }: AuditContext, limits: Limits): Promise<string[]> {
  if (!isStep(step, 'aggregate') && !isStep(step, 'repeat')) return [];
  const ofEvents = lookupsIn(inputsRead(step).flatMap(({ added }) => added));
  const warnings: string[] = [];
  for (const [index, addition] of step.added.entries()) {
    const { match } = addition;
    if (!match || ofEvents.includes(match.lookup)) continue;
    const before = neededBy(readBy(addition), step.added.slice(0, index));
    const anyRow = (matched: boolean): Promise<unknown> =>
      firstRow((sql) => {
        const { table, computed, anchor } = outputRows({ ...step, added: before }, limits, sql);
        const asked = placed([addition], computed, anchor)[0]?.match ?? match;
        const { from, joins, found } = matchRows(sql.inputs, table, asked);
        return { items: [{ name: 'present', value: TRUE }], from, ...(matched && { joins, where: found }) };
      });
    if (!(await anyRow(true)) && (await anyRow(false)))
      warnings.push(`No output row found a row in the lookup \`${match.lookup.name}\`. ${adviceFor(match)}`);
  }
  return warnings;
}

/** A step's rows before its features, with their added columns. `anchor` is in UTC. */
function outputRows(
  step: StepOf<'aggregate'> | StepOf<'repeat'>,
  limits: Limits,
  sql: StepSql,
): { table: Table; computed: readonly NamedValue[]; anchor: Expr } {
  if (isStep(step, 'repeat')) {
    const { from, computed, anchor = NULL } = repeatBase(step, limits, sql);
    return { table: sql.builder.add('output_rows', { items: [ALL_COLUMNS], ...from }), computed, anchor };
  }
  const anchors = anchorSql(step, limits, sql);
  const { relation, computed, key } = anchors.rows(undefined);
  return { table: relation.table, computed, anchor: anchors.timing.moment(key).utc };
}

function adviceFor({ lookup }: Match): string {
  return `Check its \`keys\`${lookup.versions ? ' and `time`' : ''}.`;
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
