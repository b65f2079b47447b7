import { column, typed } from '../../../expression/build.js';
import type { Expr } from '../../../expression/tree.js';
import { exprKey } from '../../../expression/walk.js';
import {
  combinePartials,
  finishPartial,
  mergePartials,
  partialType,
  startPartial,
  totalOfPartials,
} from '../../../functions/merging.js';
import { type Reduce, type Reduction, resultType } from '../../../functions/reducers.js';
import type { PlacedMeasure } from '../../../plan/plan.js';
import type { NamedValue } from '../../../resolve/model.js';
import { remembered } from '../../../time/remembered.js';
import { type Builder, Names } from '../../builder.js';
import { reductionName } from '../../column-names.js';
import type { EventTable } from '../../events.js';
import type { JobSql } from '../strategy.js';
import { reductionOf } from './job.js';

const keyOf = remembered(({ reducer, args, condition }: Reduction) =>
  [reducer, args.map(exprKey), condition && exprKey(condition)].join(';'),
);

/** The partial results of a job. Measures that differ only in their windows share one. */
export class Partials {
  private readonly builder: Builder;
  private readonly parts = new Map<string, { name: string; reduction: Reduction }>();

  constructor({ builder, job }: JobSql, { time }: EventTable) {
    this.builder = builder;
    const names = new Names();
    for (const measure of job.measures) {
      if (this.parts.has(keyOf(measure))) continue;
      const reduction = reductionOf(measure, { time });
      this.parts.set(keyOf(measure), { name: builder.name(names.fresh(reductionName(measure))), reduction });
    }
  }

  get names(): string[] {
    return [...this.parts.values()].map(({ name }) => name);
  }

  /** Aggregates that make the partial results from events. */
  started(): NamedValue[] {
    return [...this.parts.values()].map(({ name, reduction }) => ({
      name,
      value: startPartial(reduction, this.reducer(reduction.condition)),
    }));
  }

  /** Aggregates that merge partial results into larger ones, under the same names. */
  merged(window?: string): NamedValue[] {
    return [...this.parts.values()].map(({ name, reduction }) => ({
      name,
      value: mergePartials(reduction, column(name, undefined, partialType(reduction)), this.reducer(undefined, window)),
    }));
  }

  nameOf(measure: PlacedMeasure): string {
    return this.parts.get(keyOf(measure))?.name ?? '';
  }

  /** A measure's value where one part is its whole window. */
  single(measure: PlacedMeasure): Expr {
    return finishPartial(measure, this.columnOf(measure));
  }

  /** A measure's value from the parts that meet a condition, or from those in a window's frame. */
  total(measure: PlacedMeasure, within: Expr | undefined, window?: string): Expr {
    return totalOfPartials(measure, this.columnOf(measure), this.reducer(within, window));
  }

  /** A measure's value from a few parts in one row. */
  combined(measure: PlacedMeasure, parts: readonly Expr[]): Expr {
    return finishPartial(measure, combinePartials(measure, parts));
  }

  private columnOf(measure: PlacedMeasure): Expr {
    return column(this.nameOf(measure), undefined, partialType(measure));
  }

  private reducer(condition: Expr | undefined, window?: string): Reduce {
    return (reducer, ...args) =>
      typed(this.builder.reduce({ reducer, args, condition }, window), resultType({ reducer, args }));
  }
}
