import type { StepPlan } from '../plan/plan.js';
import { isStep, type Limits, type Model, type Step } from '../resolve/model.js';
import type { StepSql } from './anchors/anchor.js';
import { Builder } from './builder.js';
import type { Dialect } from './dialects/dialect.js';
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
  const step = planned.model.steps.at(-1);
  if (!step) throw new TypeError('The model has no steps');
  const sql = upTo(planned, step, sort);
  const { select, order } = buildStep(planned, step, sql);
  return { ctes: sql.builder.ctes, select: { ...select, orderBy: order?.map(ascending) } };
}

/** Builds the steps before `step`, and gives the means to read its inputs. */
export function upTo(planned: Planned, step: Step, ordered: boolean): StepSql {
  const { model, dialect } = planned;
  const index = model.steps.indexOf(step);
  const before = model.steps[index - 1];
  if (!before) {
    const builder = new Builder(dialect, vocabularyOf(model));
    return { builder, inputs: new Inputs(builder, undefined), zone: step.zone, ordered };
  }
  const earlier = upTo(planned, before, usesInputOrder(step) || (ordered && keepsOrder(step)));
  const { builder } = earlier;
  const previous = handOn(builder, `step_${index}`, buildStep(planned, before, earlier));
  return { builder, inputs: new Inputs(builder, previous), zone: step.zone, ordered };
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
function handOn(builder: Builder, hint: string, { select, order }: StepResult): Relation {
  const keys = (order ?? []).map((value) => ({ name: builder.hidden('order'), value }));
  const names = keys.map(({ name }) => name);
  const table = builder.add(hint, { ...select, items: [...select.items, ...keys] });
  return { table, order: order && names, hidden: names, cheap: false };
}
