import { PLAN_NAMES, type PlanName } from '../plan/plan.js';
import type { Overrides } from '../spec/overrides.js';

export { PLAN_NAMES };

export const DIALECT_NAMES = ['duckdb', 'spark'] as const;

export type DialectName = (typeof DIALECT_NAMES)[number];

/** Column names and their types, as DuckDB spells them. */
export type Columns = Readonly<Record<string, string>>;

export interface CompileOptions extends Overrides {
  /** Default: `duckdb`. */
  readonly dialect?: DialectName;
  /** `plain` is textbook SQL, and a strategy's name forces it wherever it applies. Default: `auto`. */
  readonly plan?: PlanName;
  /** `false` lets the rows come in any order. */
  readonly sort?: boolean;
  /** The top-level source's columns, or those of each source by its keys: `source`, `labels.source`. */
  readonly schema?: Columns | Readonly<Record<string, Columns>>;
}
