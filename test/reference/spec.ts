import type { Row, Table, TimeType } from './values.js';

// The part of the spec language that the reference evaluates. Expressions are single calls over `scalars.ts`.

export type Closed = 'left' | 'right' | 'both' | 'none';
export type PeriodUnit = 'day' | 'week' | 'month' | 'quarter' | 'year';
export type TimeColumn = string | { column: string; type: TimeType };

export interface Source {
  table: string;
}

export interface Frame {
  partition_by?: string[];
  order_by?: string[];
  type?: 'rows' | 'range';
  start?: string | number;
  end?: string | number;
}

export interface Feature {
  expr: string;
  where?: string;
  windows?: string[];
  closed?: Closed;
  default?: number;
  frame?: Frame;
}

export interface Lookup {
  source: Source;
  keys: string[] | Record<string, string>;
  where?: string;
  time?: TimeColumn;
  strict?: boolean;
  until?: string;
  max_age?: string;
  known_at?: string;
  tiebreak?: string[];
}

export interface FeatureSet {
  keys?: Record<string, string>;
  source?: Source;
  entity?: string[];
  time?: TimeColumn;
  where?: string;
  windows?: string[];
  closed?: Closed;
  tiebreak?: string[];
  ties?: 'together' | 'ordered';
  known_at?: string;
  complete_until?: string;
  features?: Record<string, Feature>;
}

export type AsOf = string | string[] | { from: string; to: string; every: string };

export interface Labels {
  source: Source;
  time: TimeColumn;
  keys?: Record<string, string>;
}

export interface Sliding {
  every: string;
  from?: string;
  to?: string;
}

export interface Panel {
  unit: PeriodUnit;
  week_start?: string;
  from?: string;
  to?: string;
  fill?: boolean | 'gaps' | 'since_first';
}

export interface Spec extends FeatureSet {
  source: Source;
  timezone?: string;
  holidays?: string[] | Source;
  lookups?: Record<string, Lookup>;
  feature_sets?: FeatureSet[];
  group_by?: string[];
  as_of?: AsOf;
  entities?: 'seen' | 'active' | 'all';
  rows?: boolean;
  labels?: Labels;
  sliding?: Sliding;
  panel?: Panel;
  frame?: Frame;
  regroup?: string[];
  steps?: Partial<Spec>[];
}

export interface Case {
  spec: Spec;
  tables: Record<string, Table>;
  /** Whether the compiler is told the tables' column types. */
  typed: boolean;
}

export interface Result {
  columns: string[];
  rows: Row[];
}

export interface Expected {
  /** The columns before the features, which identify a row. */
  leading: string[];
  features: string[];
  sortedBy: string[];
  rows: Row[];
}

export function tableOf({ tables }: Case, source: Source): Table {
  const table = tables[source.table];
  if (!table) throw new Error(`The case has no table ${source.table}`);
  return table;
}

export function columnName(time: TimeColumn | undefined): string {
  return typeof time === 'object' ? time.column : (time ?? '');
}
