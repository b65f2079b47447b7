import { BIGINT } from '../expression/data-type.js';
import type { Expr } from '../expression/tree.js';
import type { Environment } from '../resolve/context.js';
import type { Input, Model, Step } from '../resolve/model.js';
import { resolveSpec } from '../resolve/resolve.js';
import type { Prepared } from '../run/prepare.js';
import type { InspectedSource } from '../sources/inspect.js';
import type { Column } from '../spec/source-request.js';
import type { StepSql } from '../sql/anchors/anchor.js';
import { DUCKDB } from '../sql/dialects/duckdb/index.js';
import { quoteName } from '../sql/dialects/duckdb/quoting.js';
import type { Statement } from '../sql/query.js';
import { upTo } from '../sql/statement.js';
import { FOUND, GIVEN_ROWS, ROW } from './database.js';
import { liveStepOf } from './scope.js';

/** An event's id as text. It is a column of its own, as a step may drop the original. */
export const ID = '_windrow_id';

/** The spec once more, with each lookup read from a table and every other source from the given rows. */
export function modelOverGivenRows({ checked, sources }: Prepared, tables: ReadonlyMap<string, string>): Model {
  const sourceOf: Environment['sourceOf'] = ({ id }) => {
    const [source, table] = [sources.get(id), tables.get(id)];
    if (!source) return undefined;
    const more: Column[] = [
      { name: ROW, type: 'BIGINT' },
      { name: ID, type: 'VARCHAR' },
      { name: FOUND, type: 'ANY' },
    ];
    const columns = table ? source.columns : [...source.columns, ...more];
    const { typesGuessed, holidays } = source;
    return { columns, typesGuessed, holidays, relation: { kind: 'from', sql: table ?? GIVEN_ROWS } };
  };
  return resolveSpec(checked, { sourceOf });
}

export function rowsOfSource({ relation }: InspectedSource): string {
  if (!relation) throw new TypeError('The source was not read');
  return relation.kind === 'from' ? `SELECT * FROM ${relation.sql}` : relation.sql;
}

/** Rows of a source with a `ROW`, as the model expects them. */
export function asGiven(rows: string, id: string | undefined, hasFound = false): string {
  const idText = id === undefined ? 'NULL' : quoteName(id);
  return `SELECT *, CAST(${idText} AS VARCHAR) AS ${ID}${hasFound ? '' : `, NULL AS ${FOUND}`} FROM (\n${rows}\n)`;
}

/** The id of the source that an input's rows come from, perhaps through earlier steps. */
export function sourceIdOf({ source }: Input): string {
  return source?.request.id ?? 'source';
}

export function sqlUpTo(model: Model, step: Step): StepSql {
  return upTo({ model, plans: new Map(), dialect: DUCKDB }, step, false);
}

export function itemsOf(trees: readonly Expr[]): { name: string; value: Expr }[] {
  return trees.map((value, at) => ({ name: `_windrow_${at}`, value }));
}

/** Evaluates trees for each of an input's rows. */
export function selectFrom(model: Model, step: Step, input: Input, trees: readonly Expr[]): Statement {
  const { builder, inputs } = sqlUpTo(model, step);
  return { select: { items: itemsOf(trees), from: inputs.read(input, trees).table }, ctes: builder.ctes };
}

/** Likewise for every row of the source, even one that a `where` drops. */
export function selectFromAll(model: Model, step: Step, input: Input, trees: readonly Expr[]): Statement {
  const unfiltered = (one: Input): Input => ({ ...one, conditions: [] });
  const steps = model.steps.map((one) => (one === step ? one : { ...one, input: unfiltered(one.input) }));
  return selectFrom({ ...model, steps }, step, unfiltered(input), trees);
}

/** Under `as_of`, the rows come from no input, so their numbers have to be added to each step from there on. */
export function withRowNumbers(model: Model): Model {
  const step = liveStepOf(model);
  if (step.body.anchor.kind !== 'asOf') return model;
  const row = [{ name: ROW, type: BIGINT }];
  const steps = model.steps.map((one, at) => {
    if (at < model.steps.indexOf(step)) return one;
    const input = one === step ? one.input : { ...one.input, shape: one.input.shape.with(row) };
    return { ...one, input, leading: one.leading.with(row), shape: one.shape.with(row) };
  });
  return { ...model, steps };
}
