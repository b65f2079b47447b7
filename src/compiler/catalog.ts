import type { Model } from '../resolve/model.js';

/** What is known of one output feature. */
export interface CatalogEntry {
  readonly name: string;
  /** The name as the spec has it, with its variables. */
  readonly template: string;
  readonly description: string | null;
  readonly category: string | null;
  readonly entity: readonly string[];
  readonly window: string | null;
  readonly expression: string;
  /** The conditions of the feature and its feature set, which narrow what its aggregates see. */
  readonly where: string | null;
  /** As DuckDB spells it. */
  readonly type: string | null;
  /** Whether it can see past its row's time, and so must not be a model's input. */
  readonly target: boolean;
}

export function catalogOf({ steps }: Model): CatalogEntry[] {
  const typed = steps[0]?.input.shape.open === false;
  return (steps.at(-1)?.shape.columns ?? []).flatMap(({ name, feature, type, target }) =>
    feature
      ? {
          name,
          template: feature.template,
          description: feature.description ?? null,
          category: feature.category ?? null,
          entity: feature.entity,
          window: feature.window?.name ?? null,
          expression: feature.expression,
          where: conjunction(feature.where),
          type: (typed ? type?.name : undefined) ?? null,
          target: Boolean(target),
        }
      : [],
  );
}

function conjunction(conditions: readonly string[]): string | null {
  return conditions.length > 1
    ? conditions.map((condition) => `(${condition})`).join(' AND ')
    : (conditions[0] ?? null);
}
