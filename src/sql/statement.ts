import type { StepPlan } from '../plan/plan.js';
import { isStep, type Limits, type Model, type NestedSpec, type Step } from '../resolve/model.js';
import { lastStep } from '../resolve/nested.js';
import { remembered } from '../time/remembered.js';
import type { StepSql } from './anchors/anchor.js';
import { Builder } from './builder.js';
import type { Dialect } from './dialects/dialect.js';
import { addHolidays } from './holidays.js';
import { Inputs, type Relation } from './inputs.js';
import { ascending, type Statement } from './query.js';
import { aggregateBase } from './steps/aggregate.js';
import { FeatureSelects } from './steps/features.js';
import { frameBase, usesInputOrder } from './steps/frame.js';
import { regroupBase } from './steps/regroup.js';
import { repeatBase } from './steps/repeat.js';
import type { Base, StepResult } from './steps/step.js';
import { vocabularyOf } from './vocabulary.js';

/** A model with a plan for each step that aggregates over windows. */
export interface Planned {
  readonly model: Model;
  readonly plans: ReadonlyMap<Step, StepPlan>;
  readonly dialect: Dialect;
  /** The rows and measures of steps whose measures are computed outside the statement. */
  readonly given?: ReadonlyMap<Step, (sql: StepSql) => Base>;
}

/** Chains a model's steps into one statement. */
export function buildStatement(planned: Planned, sort: boolean): Statement {
  const step = lastStep(planned.model);
  const sql = upTo(planned, step, sort);
  const { select, order } = buildStep(planned, step, sql);
  return { ctes: sql.builder.ctes, select: { ...select, orderBy: order?.map(ascending) } };
}

/** Builds the steps before `step`, and gives the means to read its inputs. */
export function upTo(
  planned: Planned,
  step: Step,
  ordered: boolean,
  builder = new Builder(planned.dialect, vocabularyOf(planned.model)),
): StepSql {
  const { model } = planned;
  const index = model.steps.indexOf(step);
  const before = model.steps[index - 1];
  if (!before) for (const holidays of model.holidayTables) addHolidays(builder, holidays);
  const inOrder = usesInputOrder(step) || (ordered && keepsOrder(step));
  const previous =
    before && handOn(builder, `step_${index}`, buildStep(planned, before, upTo(planned, before, inOrder, builder)));
  const { body } = step;
  const rows = body.kind === 'aggregate' && body.anchor.kind === 'rows' ? body.anchor.input.source?.nested : undefined;
  const outputOf = remembered((nested: NestedSpec) =>
    nestedOutput(planned, nested, inOrder || (ordered && nested === rows), builder),
  );
  return { builder, inputs: new Inputs(builder, previous, outputOf), zone: step.zone, ordered };
}

/** Builds another spec's steps into the same statement. The last one is named after its file. */
function nestedOutput(outer: Planned, { name, model }: NestedSpec, ordered: boolean, builder: Builder): Relation {
  const [planned, last] = [{ ...outer, model }, lastStep(model)];
  const result = buildStep(planned, last, upTo(planned, last, ordered, builder));
  const stem = /([a-z][a-z\d_]*)\.(?:ya?ml|json)$/i.exec(name)?.[1] ?? 'spec';
  const comment = `The output of ${name.split(/[/\\]/).at(-1)}.`;
  return handOn(builder, `${stem.toLowerCase()}_output`, result, comment);
}

function buildStep({ model, plans, given }: Planned, step: Step, sql: StepSql): StepResult {
  const base = given?.get(step)?.(sql) ?? baseOf(step, plans.get(step), model.limits, sql);
  return new FeatureSelects(sql.builder, step, sql.ordered ? base : { ...base, order: undefined }).build();
}

function baseOf(step: Step, plan: StepPlan | undefined, limits: Limits, sql: StepSql): Base {
  if (isStep(step, 'aggregate') && plan) return aggregateBase(step, plan, limits, sql);
  if (isStep(step, 'repeat')) return repeatBase(step, limits, sql);
  return isStep(step, 'regroup') ? regroupBase(step, sql) : frameBase(step, sql);
}

function keepsOrder({ body, input }: Step): boolean {
  if (body.kind === 'aggregate') return body.anchor.kind === 'rows' && body.anchor.input === input;
  return body.kind !== 'regroup';
}

/** A CTE has no order, so the next step gets what would sort it as columns. */
function handOn(builder: Builder, hint: string, { select, order }: StepResult, comment?: string): Relation {
  const keys = (order ?? []).map((value) => ({ name: builder.hidden('order'), value }));
  const names = keys.map(({ name }) => name);
  const table = builder.add(hint, { ...select, items: [...select.items, ...keys], comment });
  return { table, order: order && names, hidden: names, cheap: false };
}
