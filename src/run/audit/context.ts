import type { Input, Step } from '../../resolve/model.js';
import type { StepSql } from '../../sql/anchors/anchor.js';
import type { Select } from '../../sql/query.js';
import type { Row, Session } from '../../engines/duckdb/session.js';
import type { InspectedSource } from '../../sources/inspect.js';

/** What a check of the data needs to query one step's inputs. */
export interface AuditContext {
  /** DuckDB, for questions about local files. The step's inputs may be on another engine. */
  readonly session: Session;
  readonly step: Step;
  readonly before: Step | undefined;
  readonly sourceOf: (input: Input) => InspectedSource | undefined;
  /** Runs a SELECT over the step's inputs, on the run's engine. */
  readonly firstRow: (build: (sql: StepSql) => Select) => Promise<Row | undefined>;
}
