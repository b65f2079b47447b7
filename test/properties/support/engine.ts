import { toSql } from '../../../src/index.js';
import { type Case, type Result, tableOf } from '../../reference/spec.js';
import type { Table } from '../../reference/values.js';

type Options = NonNullable<Parameters<typeof toSql>[1]>;

export type PlanName = NonNullable<Options['plan']>;

/** All that the properties need from a database. */
export interface Engine {
  dialect: Options['dialect'];
  /** Replaces any tables of the same names. */
  load(tables: Record<string, Table>): Promise<void>;
  query(sql: string): Promise<Result>;
  /** Runs a case under the plan `sweep`, which is no SQL alone. Undefined where the sweep has no part in it. */
  sweep?(testCase: Case): Promise<Result | undefined>;
}

/** The column types of each source, by its path in the spec. */
function schemaOf(testCase: Case, part: unknown = testCase.spec, path = ''): Record<string, Table['types']> {
  if (typeof part !== 'object' || part === null) return {};
  const nested = Object.entries(part).map(([key, value]) =>
    key === 'source' || (key === 'holidays' && !Array.isArray(value))
      ? { [path + key]: tableOf(testCase, value).types }
      : schemaOf(testCase, value, `${path}${key}.`),
  );
  return Object.assign({}, ...nested);
}

export function sqlOf(testCase: Case, plan: PlanName, { dialect }: Pick<Engine, 'dialect'>): string {
  return toSql(testCase.spec, { plan, dialect, ...(testCase.typed && { schema: schemaOf(testCase) }) });
}
